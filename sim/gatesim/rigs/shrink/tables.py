"""Fill tables of bytes on the host, so that a board holds neither their rules nor that code."""

import ast
import builtins

from gatesim.rigs.shrink.scopes import bindings, descendants

_PURE = ("ValueError", "bytearray", "bytes", "len", "range", "tuple")


def fill_tables(tree: ast.Module) -> None:
    """Work out `A, B = _fill()`, if it needs only private functions that nothing else uses."""
    for statement in list(tree.body):
        match statement:
            case ast.Assign(value=ast.Call(func=ast.Name(id=name), args=[], keywords=[])):
                functions = _closed_functions(tree, statement, name)
                tables = _run(functions, name) if functions else None
                if isinstance(tables, tuple) and all(type(table) is bytes for table in tables):
                    statement.value = ast.Tuple([ast.Constant(table) for table in tables])
                    tree.body = [node for node in tree.body if node not in functions]


def _closed_functions(tree: ast.Module, call: ast.stmt, name: str) -> list[ast.stmt]:
    counts = bindings(tree)
    private = {
        node.name: node
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and node.name[0] == "_" and counts[node.name] == 1
    }
    needed = [name]
    for each in needed:
        if each not in private:
            return []
        function = private[each]
        if any(isinstance(node, ast.Global | ast.alias) for node in descendants(function)):
            return []
        outer = _names([function]) - set(bindings(ast.Module([function], [])))
        needed += sorted(outer - {pure for pure in _PURE if not counts[pure]} - set(needed))
    functions: list[ast.stmt] = [private[each] for each in needed]
    others = [node for node in tree.body if node is not call and node not in functions]
    return [] if _names(others) & set(needed) else functions


def _names(statements: list[ast.stmt]) -> set[str]:
    nodes = descendants(ast.Module(statements, []))
    return {node.id for node in nodes if isinstance(node, ast.Name)}


def _run(functions: list[ast.stmt], name: str) -> object:
    scope = {"__builtins__": {pure: getattr(builtins, pure) for pure in _PURE}}
    exec(ast.unparse(ast.fix_missing_locations(ast.Module(functions, []))), scope)
    return eval(f"{name}()", scope)
