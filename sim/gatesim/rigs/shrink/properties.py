"""Turn properties into methods. With even one, every store searches the object's class."""

import ast
from collections import Counter

from gatesim.rigs.shrink.members import methods, own_members
from gatesim.rigs.shrink.scopes import Program, walk


def call_properties(program: Program) -> None:
    """Only one whose name nothing else has, so that no type need be known."""
    found = [method for tree in program.values() for method in methods(tree)]
    definitions = Counter(method.name for method in found)
    attributes = (node for node in walk(program) if isinstance(node, ast.Attribute))
    free = own_members(program) - {n.attr for n in attributes if not isinstance(n.ctx, ast.Load)}
    names = set()
    for method in found:
        marks = [ast.unparse(mark) for mark in method.decorator_list]
        if marks == ["property"] and method.name in free and definitions[method.name] == 1:
            method.decorator_list = []
            names.add(method.name)
    for tree in program.values():
        _Caller(names).visit(tree)


class _Caller(ast.NodeTransformer):
    def __init__(self, names: set[str]) -> None:
        self._names = names

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        return ast.Call(node, [], []) if node.attr in self._names else node
