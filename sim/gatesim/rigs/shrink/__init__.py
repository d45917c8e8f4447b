"""Rewrite the firmware's syntax trees so that a board needs less heap and fewer look-ups.

The passes see all modules at once, and leave alone whatever they cannot show to be safe. So the
modules on one board must all come from one run.
"""

import ast
from collections.abc import Mapping

from gatesim.rigs.shrink.calls import speed_up_builtins
from gatesim.rigs.shrink.constants import inline_constants
from gatesim.rigs.shrink.frames import share_variables
from gatesim.rigs.shrink.hints import strip_hints
from gatesim.rigs.shrink.hoisting import hoist_methods
from gatesim.rigs.shrink.inlining import inline_calls
from gatesim.rigs.shrink.members import own_globals
from gatesim.rigs.shrink.names import shorten_names
from gatesim.rigs.shrink.properties import call_properties
from gatesim.rigs.shrink.scopes import Program, descendants
from gatesim.rigs.shrink.strings import intern_in_order, intern_names, share_bytes
from gatesim.rigs.shrink.tables import fill_tables
from gatesim.rigs.shrink.unused import drop_unused


def shrink(sources: Mapping[str, str]) -> Program:
    """Take each module's text by its dotted name."""
    program = {name: strip_hints(ast.parse(text)) for name, text in sources.items()}
    own = own_globals(program)  # while the imports still show who needs which
    constants = inline_constants(program)
    fill_tables(program)
    inline_calls(program)
    call_properties(program)
    drop_unused(program, constants)
    for tree in program.values():
        share_bytes(tree)
    shared = shorten_names(program, own | hoist_methods(program))
    intern_in_order(program[min(program, key=len)], shared)
    for tree in program.values():
        speed_up_builtins(tree)
        share_variables(tree)
        intern_names(tree)
        _fill_empty_blocks(tree)
        _unbracket_swaps(tree)
        ast.fix_missing_locations(tree)
    return program


def _unbracket_swaps(tree: ast.Module) -> None:
    """MicroPython allocates a tuple for `a, b = (b, a)`, as `ast.unparse` would print it."""
    for node in descendants(tree):
        match node:
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=[_, _, *_]) as values):
                node.value = ast.Name(ast.unparse(values)[1:-1], ast.Load())


def _fill_empty_blocks(tree: ast.Module) -> None:
    for node in descendants(tree):
        if isinstance(node, ast.stmt | ast.ExceptHandler) and getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[union-attr]
        if isinstance(node, ast.Try) and not node.handlers and not node.finalbody:
            node.finalbody = [ast.Pass()]
