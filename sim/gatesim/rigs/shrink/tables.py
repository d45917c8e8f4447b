"""Fill tables of bytes on the host, so that a board holds neither their rules nor that code."""

import ast
import builtins

from gatesim.rigs.shrink.scopes import Program, bindings, descendants, imports

_PURE = ("ValueError", "bytearray", "bytes", "len", "range", "tuple")


def fill_tables(program: Program) -> None:
    """Work out `A, B = fill(_rules())`, if it needs only functions that stand alone.

    They are imported, or else private and used by nothing else.
    """
    for tree in program.values():
        for statement in list(tree.body):
            match statement:
                case ast.Assign(targets=[ast.Tuple()], value=ast.Call(func=ast.Name()) as call):
                    functions = _closed_functions(tree, statement, _borrowed(program, tree))
                    tables = _run(functions, call) if functions else None
                    if isinstance(tables, tuple) and all(type(one) is bytes for one in tables):
                        statement.value = ast.Tuple([ast.Constant(one) for one in tables])
                        tree.body = [node for node in tree.body if node not in functions]


def _functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    counts = bindings(tree)
    return {
        node.name: node
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and counts[node.name] == 1
    }


def _outer_names(function: ast.FunctionDef, home: ast.Module) -> set[str]:
    counts = bindings(home)
    outer = _names([function]) - set(bindings(ast.Module([function], [])))
    return outer - {pure for pure in _PURE if not counts[pure]}


def _borrowed(program: Program, tree: ast.Module) -> dict[str, ast.FunctionDef]:
    """The functions that it imports, and that need nothing from their own module."""
    return {
        name: function
        for name, (module, member) in imports(tree)
        if name == member and module in program and bindings(tree)[name] == 1
        if (function := _functions(program[module]).get(name))
        if not _outer_names(function, program[module])
    }


def _closed_functions(
    tree: ast.Module, call: ast.Assign, borrowed: dict[str, ast.FunctionDef]
) -> list[ast.stmt]:
    known = borrowed | {name: node for name, node in _functions(tree).items() if name[0] == "_"}
    needed = sorted(_names([ast.Expr(call.value)]))
    for each in needed:
        if each not in known:
            return []
        if any(isinstance(node, ast.Global | ast.alias) for node in descendants(known[each])):
            return []
        needed += sorted(_outer_names(known[each], tree) - set(needed))
    functions: list[ast.stmt] = [known[each] for each in needed]
    others = [node for node in tree.body if node is not call and node not in functions]
    return [] if _names(others) & set(needed) - set(borrowed) else functions


def _names(statements: list[ast.stmt]) -> set[str]:
    nodes = descendants(ast.Module(statements, []))
    return {node.id for node in nodes if isinstance(node, ast.Name)}


def _run(functions: list[ast.stmt], call: ast.Call) -> object:
    scope = {"__builtins__": {pure: getattr(builtins, pure) for pure in _PURE}}
    exec(ast.unparse(ast.fix_missing_locations(ast.Module(functions, []))), scope)
    return eval(ast.unparse(call), scope)
