"""Put each integer constant's value in place of its name, in every module.

A constant is an upper-case name that its module binds once, at its top level. Bytes are left
alone, because the firmware compares them by identity.
"""

import ast
import operator
from collections.abc import Callable

from gatesim.rigs.shrink.scopes import Member, Program, assigned_name, bindings, imports, walk

_SMALL_INTEGERS = range(-(1 << 30), 1 << 30)  # each copy of a larger one takes heap
_OPERATORS: dict[type[ast.AST], Callable[..., int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Invert: operator.invert,
    ast.USub: operator.neg,
}


def inline_constants(program: Program) -> set[Member]:
    """Return the constants. Their definitions and imports stay."""
    constants = _Constants(program)
    for module, tree in program.items():
        _Inliner(constants, module).visit(tree)
    return {member for member in constants.definitions if constants.of_member(member) is not None}


class _Constants:
    def __init__(self, program: Program) -> None:
        self.definitions: dict[Member, ast.expr] = {}
        self._origins: dict[Member, Member] = {}
        self._values: dict[Member, int | None] = {}
        attributes = (node for node in walk(program) if isinstance(node, ast.Attribute))
        patched = {node.attr for node in attributes if not isinstance(node.ctx, ast.Load)}
        for module, tree in program.items():
            counts = bindings(tree)
            for name, origin in imports(tree):
                if counts[name] == 1:
                    self._origins[module, name] = origin
            for statement in tree.body:
                name = assigned_name(statement) or ""
                if name.isupper() and counts[name] == 1 and name not in patched:
                    assert isinstance(statement, ast.Assign)
                    self.definitions[module, name] = statement.value

    def of_member(self, member: Member) -> int | None:
        if member not in self._values:
            self._values[member] = None  # ends a definition that leads back to itself
            if member in self._origins:
                self._values[member] = self.of_member(self._origins[member])
            elif member in self.definitions:
                self._values[member] = self.of_expression(member[0], self.definitions[member])
        return self._values[member]

    def of_expression(self, module: str, node: ast.AST) -> int | None:
        value = None
        match node:
            case ast.Constant(value=int(number)) if not isinstance(number, bool):
                value = number
            case ast.Name(id=name, ctx=ast.Load()):
                value = self.of_member((module, name))
            case ast.Attribute(value=ast.Name(id=owner), attr=name, ctx=ast.Load()):
                if (module, owner) in self._origins:
                    value = self.of_member((".".join(self._origins[module, owner]), name))
            case ast.UnaryOp(op=operation, operand=operand):
                value = self._apply(module, operation, operand)
            case ast.BinOp(left=left, op=operation, right=right):
                value = self._apply(module, operation, left, right)
        return value if value is not None and value in _SMALL_INTEGERS else None

    def _apply(self, module: str, operation: ast.AST, *operands: ast.expr) -> int | None:
        values = [self.of_expression(module, operand) for operand in operands]
        if None in values or type(operation) not in _OPERATORS:
            return None
        try:
            return _OPERATORS[type(operation)](*values)
        except (ArithmeticError, ValueError):
            return None  # it must raise where it runs


class _Inliner(ast.NodeTransformer):
    def __init__(self, constants: _Constants, module: str) -> None:
        self._constants = constants
        self._module = module

    def visit(self, node: ast.AST) -> ast.AST:
        value = self._constants.of_expression(self._module, node)
        if value is None:
            return self.generic_visit(node)
        # As a plain constant, a negative number would be printed without its brackets.
        return ast.Constant(value) if value >= 0 else ast.UnaryOp(ast.USub(), ast.Constant(-value))
