"""Names whose hashes are 1, 2, 3 and so on.

Such a name lies at the same place in every table that is large enough, and collides with no other.
MicroPython remembers one place for each name, so it then finds them without a search.
"""

from functools import cache
from itertools import product
from string import ascii_letters, digits

_HASH_MASK = 0xFFFF
_LETTERS = digits + ascii_letters


def name_hash(name: str) -> int:
    """As MicroPython's `hash` of a string."""
    value = 5381
    for code in name.encode():
        value = (value * 33 ^ code) & _HASH_MASK
    return value


@cache
def names_by_hash() -> dict[int, str]:
    """In the order of their hashes. Each is an underscore, a digit and three more characters."""
    found: dict[int, str] = {}
    for parts in product("_", digits, _LETTERS, _LETTERS):
        start = "".join(parts)
        if name_hash(start + "\0") < 1024:
            for letter in _LETTERS:
                found.setdefault(name_hash(start + letter), start + letter)
    return {value: found[value] for value in sorted(found) if value}
