"""Have the names of settings interned, so that a board holds each once and compares pointers.

Otherwise every table, every use and the stored file would each bring their own copy.
"""

import ast

from gatesim.rigs.shrink.scopes import spelled_names

_ALWAYS_INTERNED = 10  # characters


def intern_names(tree: ast.Module) -> None:
    strings = sorted(spelled_names({"": tree}))
    long = [text for text in strings if len(text) > _ALWAYS_INTERNED]
    names = [text for text in long if text.isascii() and text.isidentifier()]
    if names:
        # The parser interns identifiers, even in dead code, and then the strings that equal them.
        # The list puts them into the .mpy's table, which is loaded before its constant tuples.
        tree.body[:0] = ast.parse(f"if False: {', '.join(names)}\n{names}").body
