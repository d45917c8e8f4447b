"""Leave gaps in the hash tables that hold attributes. It changes speed, and nothing else.

MicroPython enlarges such a table only when it is full, and a search for a missing name ends only
at a gap. Every method call begins with such a search, through all of the object's attributes.
"""

_TABLE_SIZES = (0, 2, 4, 6, 8, 10, 12, 17, 23, 29, 37, 47, 59, 73, 97, 127)  # as MicroPython grows


def spread_attributes(*roots: object) -> None:
    """Treat these objects, and each of the firmware's objects that their attributes lead to."""
    # These names are in ROM, so they take no heap.
    fillers = [name for kind in (str, set, list, dict) for name in dir(kind) if name[0] != "_"]
    found = [root for root in roots if root is not None]
    for owner in found:
        values = dict(owner.__dict__)
        for value in values.values():
            for other in value if isinstance(value, list) else (value,):
                home = getattr(type(other), "__module__", "")
                if home.startswith("gatefw.") and other not in found:
                    found.append(other)
        _spread(owner, values, fillers)


def _spread(owner: object, values: "dict[str, object]", fillers: "list[str]") -> None:
    # The names that a board gets have small hashes. Each is found at once if it has that place.
    names = sorted(values, key=hash)
    count = len(names)
    wanted = max([count + count // 3] + [hash(name) for name in names if hash(name) <= 2 * count])
    missing = max(size for size in _TABLE_SIZES if size <= wanted) + 1 - count
    for name in fillers:
        if missing > 0 and not hasattr(owner, name):
            setattr(owner, name, None)
            missing -= 1
    # A deleted entry becomes a gap only if a gap follows it, so empty the table from its end.
    for name in reversed(list(owner.__dict__)):
        setattr(owner, name, None)  # the collector would still find a deleted value
        delattr(owner, name)
    for name in names:
        setattr(owner, name, values[name])
