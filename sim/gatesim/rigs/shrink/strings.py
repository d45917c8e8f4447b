"""Have the names of settings interned, so that a board holds each once and compares pointers.

Otherwise every table, every use and the stored file would each bring their own copy.
"""

import ast
from collections import defaultdict
from keyword import iskeyword

from gatesim.rigs.shrink.scopes import descendants, spelled_names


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


def share_bytes(tree: ast.Module) -> None:
    """Give a name to bytes that a module's tables repeat. MicroPython would copy them for each."""
    places: dict[bytes, list[tuple[ast.Tuple, int]]] = defaultdict(list)
    for table in (node for node in tree.body if isinstance(node, ast.Assign)):
        for row in (node for node in descendants(table) if isinstance(node, ast.Tuple)):
            for index, cell in enumerate(row.elts):
                if isinstance(cell, ast.Constant) and isinstance(cell.value, bytes):
                    places[cell.value].append((row, index))
    for number, (value, found) in enumerate(places.items()):
        if len(found) > 1:
            name = f"_repeated_bytes_{number}"
            tree.body.insert(0, ast.Assign([ast.Name(name, ast.Store())], ast.Constant(value)))
            for row, index in found:
                row.elts[index] = ast.Name(name, ast.Load())
