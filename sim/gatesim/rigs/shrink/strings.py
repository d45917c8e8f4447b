"""Have the names of settings interned, so that a board holds each once and compares pointers.

Otherwise every table, every use and the stored file would each bring their own copy.
"""

import ast
from keyword import iskeyword

from gatesim.rigs.shrink.scopes import spelled_names


def intern_names(tree: ast.Module) -> None:
    strings = sorted(spelled_names({"": tree}))
    names = [text for text in strings if text.isascii() and text.isidentifier()]
    names = [name for name in names if not iskeyword(name)]
    if names:
        # The parser interns identifiers, even in dead code, and then the strings that equal them.
        # The list puts them into the .mpy's table, which is loaded before its constant tuples.
        tree.body[:0] = ast.parse(f"if False: {', '.join(names)}\n{names}").body


def intern_in_order(first_module: ast.Module, names: list[str]) -> None:
    """MicroPython has 64 places to remember where a name lay, and deals them out in this order."""
    if names:
        first_module.body[:0] = ast.parse(f"{names}").body
