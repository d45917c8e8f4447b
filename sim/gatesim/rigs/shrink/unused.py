"""Drop the imports and constants that nothing reads any more."""

import ast

from gatesim.rigs.shrink.scopes import (
    Member,
    Program,
    assigned_name,
    bound_name,
    descendants,
    imports,
    spelled_names,
    walk,
)


def drop_unused(program: Program, constants: set[Member]) -> None:
    """Only imports from the program itself go, so none may be there for its side effect."""
    # The owner of an attribute may be a module that was imported by a computed name.
    reachable = spelled_names(program)
    reachable |= {node.attr for node in walk(program) if isinstance(node, ast.Attribute)}
    constants = {member for member in constants if member[1] not in reachable}
    while True:
        # A dropped import can be the last reader of the name that it imported.
        needed = _needed(program)
        droppers = {module: _Dropper(program, module, constants, needed) for module in program}
        for module, dropper in droppers.items():
            dropper.visit(program[module])
        if not any(dropper.dropped for dropper in droppers.values()):
            break
    for tree in program.values():
        tree.body = [node for node in tree.body if assigned_name(node) != "__all__"]


def _needed(program: Program) -> set[Member]:
    needed: set[Member] = set()
    for module, tree in program.items():
        origins = list(imports(tree))
        needed.update(origin for _, origin in origins)
        needed.update((module, name) for name in _exports(tree))
        nodes = descendants(tree)
        owners = {node.value: node for node in nodes if isinstance(node, ast.Attribute)}
        for node in nodes:
            if isinstance(node, ast.Import):
                needed.update((alias.name, "*") for alias in node.names)
            if not isinstance(node, ast.Name) or not isinstance(node.ctx, ast.Load):
                continue
            needed.add((module, node.id))
            for other in (".".join(origin) for name, origin in origins if name == node.id):
                if node in owners:
                    needed.add((other, owners[node].attr))
                else:
                    needed.add((other, "*"))  # handed on whole, as to `getattr`
    return needed


def _exports(tree: ast.Module) -> set[str]:
    lists = [node for node in tree.body if assigned_name(node) == "__all__"]
    return spelled_names({"": ast.Module(lists, [])})


class _Dropper(ast.NodeTransformer):
    def __init__(
        self, program: Program, module: str, constants: set[Member], needed: set[Member]
    ) -> None:
        self.dropped = False
        self._program = program
        self._module = module
        self._constants = constants
        self._needed = needed

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        name = assigned_name(node) or ""
        return None if (self._module, name) in self._constants and self._drops(name) else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if node.module in self._program:
            node.names = [alias for alias in node.names if not self._drops(bound_name(alias))]
        return node if node.names else None

    def _drops(self, name: str) -> bool:
        unused = name != "*" and not {(self._module, name), (self._module, "*")} & self._needed
        self.dropped |= unused
        return unused
