"""Let modules share a few short names, since each distinct name takes some 20 bytes of heap.

Private attributes, functions and globals become `_0_`, `_1_` and so on. Modules whose classes
inherit from each other count on together. Parameters become `_p0_`, unless a call may name them.
"""

import ast
from collections.abc import Iterator
from itertools import count

from gatesim.rigs.shrink.scopes import (
    Program,
    bound_name,
    descendants,
    imports,
    is_name,
    spelled_names,
    walk,
)

_NAME_FIELDS: dict[type, str] = {ast.Name: "id", ast.Attribute: "attr", ast.FunctionDef: "name"}
_SCOPING = (ast.FunctionDef, ast.Lambda, ast.ClassDef, ast.Nonlocal, ast.alias)


def shorten_names(program: Program) -> None:
    fixed = spelled_names(program) | set(_fixed_names(program))
    for family in _families(program):
        _shorten_private_names({module: program[module] for module in family}, fixed)
    keywords = {node.arg for node in walk(program) if isinstance(node, ast.keyword)}
    if None not in keywords:  # `**options` can name any parameter
        for node in walk(program):
            if isinstance(node, ast.FunctionDef):
                _shorten_parameters(node, keywords)


def _fixed_names(program: Program) -> Iterator[str]:
    """Yield the names that may be used from outside their own family, or are not worth it."""
    for node in walk(program):
        if isinstance(node, ast.Attribute):
            if not is_name(node.value, "self"):
                yield node.attr
        elif isinstance(node, ast.alias):
            yield from (node.name, bound_name(node))
        elif isinstance(node, ast.Global | ast.Nonlocal):
            yield from node.names
        elif isinstance(node, ast.arg | ast.keyword):
            yield node.arg or ""
        elif isinstance(node, ast.ClassDef | ast.ExceptHandler):
            yield node.name or ""


def _families(program: Program) -> set[frozenset[str]]:
    """Group the modules that are joined by inheritance."""
    family_of = {module: frozenset([module]) for module in program}
    for module in program:
        for relative in _base_modules(program, module):
            family = family_of[module] | family_of[relative]
            family_of.update(dict.fromkeys(family, family))
    return set(family_of.values())


def _base_modules(program: Program, module: str) -> Iterator[str]:
    classes = [node for node in descendants(program[module]) if isinstance(node, ast.ClassDef)]
    for base in (base for node in classes for base in node.bases):
        match base:
            case ast.Name(id="Exception" | "object"):
                pass
            case _:
                home = _home(program, module, ast.unparse(base))
                yield from [home] if home else program  # unknown, so it may be any


def _home(program: Program, module: str, path: str) -> str | None:
    """Return the module that defines the class which `module` knows by this dotted path."""
    if module not in program:
        return None
    if any(isinstance(node, ast.ClassDef) and node.name == path for node in program[module].body):
        return module
    first, _, rest = path.partition(".")
    origins = {origin for name, origin in imports(program[module]) if name == first}
    if len(origins) != 1:
        return None
    origin = origins.pop()
    return _home(program, ".".join(origin), rest) if rest else _home(program, *origin)


def _shorten_private_names(family: Program, fixed: set[str]) -> None:
    places = [
        (node, _NAME_FIELDS[type(node)]) for node in walk(family) if type(node) in _NAME_FIELDS
    ]
    names = {getattr(node, field) for node, field in places}
    private = [name for name in names - fixed if name[0] == "_" and name[1:2].isalpha()]
    short = dict(zip(sorted(private), _fresh("_", names | fixed), strict=False))
    for node, field in places:
        name = getattr(node, field)
        setattr(node, field, short.get(name, name))


def _shorten_parameters(function: ast.FunctionDef, keywords: set[str | None]) -> None:
    nodes = [node for statement in function.body for node in descendants(statement)]
    # These bind or shadow names in ways that are not worth following.
    if any(isinstance(node, _SCOPING) for node in nodes):
        return
    names = [node for node in nodes if isinstance(node, ast.Name)]
    caught = {node.name for node in nodes if isinstance(node, ast.ExceptHandler)}
    parameters = function.args.args
    taken = {node.id for node in names} | {parameter.arg for parameter in parameters}
    short = {}
    for parameter, name in zip(parameters, _fresh("_p", taken), strict=False):
        if parameter.arg != "self" and parameter.arg not in keywords | caught:
            short[parameter.arg] = name
            parameter.arg = name
    for node in names:
        node.id = short.get(node.id, node.id)


def _fresh(prefix: str, taken: set[str]) -> Iterator[str]:
    # Names that differ only in their last letter would crowd together in a hash table.
    return (name for number in count() if (name := f"{prefix}{number}_") not in taken)
