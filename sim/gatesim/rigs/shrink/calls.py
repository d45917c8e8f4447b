"""Spare functions the search for a built-in, which takes as long as five attribute reads.

`min`, `max`, `abs` and `bool` become conditional expressions. The other common built-ins become
globals of the module that calls them.
"""

import ast

from gatesim.rigs.shrink.scopes import bindings, descendants

_MADE_GLOBAL = ("isinstance", "len", "super")
_COMPARISONS = {"min": ast.Gt, "max": ast.Lt}  # on a tie, both keep the first


def speed_up_builtins(tree: ast.Module) -> None:
    shadowed = set(bindings(tree))
    functions = [node for node in descendants(tree) if isinstance(node, ast.FunctionDef)]
    called = set()
    for function in functions:
        nodes = descendants(function)
        if function.name == "__init__" or any(isinstance(node, ast.NamedExpr) for node in nodes):
            continue
        called |= {node.id for node in nodes if isinstance(node, ast.Name)}
        for statement in function.body:
            _Expander(shadowed).visit(statement)
    for name in _MADE_GLOBAL:
        if name in called - shadowed:
            tree.body.insert(0, ast.Assign([ast.Name(name, ast.Store())], _load(name)))


def _load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


class _Expander(ast.NodeTransformer):
    def __init__(self, shadowed: set[str]) -> None:
        self._shadowed = shadowed
        self._held = 0  # temporaries that an enclosing call still needs

    def visit(self, node: ast.AST) -> ast.AST:
        # In these, `:=` is forbidden or binds in another scope.
        scopes = ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.GeneratorExp
        if isinstance(node, scopes | ast.ListComp | ast.SetComp | ast.DictComp):
            return node
        match node:
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                starred = any(isinstance(argument, ast.Starred) for argument in arguments)
                if name not in self._shadowed and not starred:
                    return self._expand(name, arguments) or self.generic_visit(node)
        return self.generic_visit(node)

    def _expand(self, name: str, arguments: list[ast.expr]) -> ast.expr | None:
        if name in _COMPARISONS and len(arguments) == 2:
            (first, first_again), (second, second_again) = self._hold(arguments)
            test = ast.Compare(first, [_COMPARISONS[name]()], [second])
            return ast.IfExp(test, second_again, first_again)
        if name == "abs" and len(arguments) == 1:
            ((value, again),) = self._hold(arguments)
            test = ast.Compare(value, [ast.Lt()], [ast.Constant(0)])
            return ast.IfExp(test, ast.UnaryOp(ast.USub(), again), again)
        if name == "bool" and len(arguments) == 1:
            return ast.IfExp(
                self._expression(arguments[0]), ast.Constant(True), ast.Constant(False)
            )
        return None

    def _expression(self, node: ast.expr) -> ast.expr:
        expanded = self.visit(node)
        assert isinstance(expanded, ast.expr)
        return expanded

    def _hold(self, arguments: list[ast.expr]) -> list[tuple[ast.expr, ast.expr]]:
        """For each argument, return what evaluates it, and what reads that value again."""
        held_before = self._held
        pairs: list[tuple[ast.expr, ast.expr]] = []
        for index, argument in enumerate(arguments):
            later = (node for other in arguments[index + 1 :] for node in descendants(other))
            may_change = any(isinstance(node, ast.Call) for node in later)
            value = self._expression(argument)
            if isinstance(value, ast.Constant) or (isinstance(value, ast.Name) and not may_change):
                pairs.append((value, value))
            else:
                name = f"__held{self._held}__"
                self._held += 1
                pairs.append((ast.NamedExpr(ast.Name(name, ast.Store()), value), _load(name)))
        self._held = held_before
        return pairs
