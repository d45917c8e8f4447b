"""Let modules share a few short names, since each distinct name takes some 20 bytes of heap.

Attributes, methods and globals get the names of `hashes.py`. Two globals share a
name unless they meet in one module, and two members unless they meet there or in modules whose
classes inherit from each other. Parameters become `_p0_`, unless a call may name them.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import TypeGuard

from gatesim.rigs.shrink.hashes import names_by_hash
from gatesim.rigs.shrink.members import members, methods, own_members
from gatesim.rigs.shrink.scopes import (
    Program,
    bound_name,
    descendants,
    imports,
    is_name,
    spelled_names,
    walk,
)

_Key = tuple[str, str]  # the family in which a private name holds, or "", and the name

_NAME_FIELDS: dict[type, str] = {
    ast.Name: "id",
    ast.Attribute: "attr",
    ast.FunctionDef: "name",
    ast.ClassDef: "name",
    ast.alias: "name",
}
_GAP_EVERY = 4  # the search for a method begins among the attributes, and ends only at a gap
_SCOPING = (ast.FunctionDef, ast.Lambda, ast.ClassDef, ast.Nonlocal, ast.alias)


def shorten_names(program: Program, own_globals: set[str]) -> list[str]:
    """Return the shared names, in the order of their hashes."""
    shared = _share_names(program, own_globals)
    keywords = {node.arg for node in walk(program) if isinstance(node, ast.keyword)}
    if None not in keywords:  # `**options` can name any parameter
        for node in walk(program):
            if isinstance(node, ast.FunctionDef):
                _shorten_parameters(node, keywords)
    return shared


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


def _lineages(program: Program) -> list[set[str]]:
    """Return each module together with those that its classes inherit from."""
    bases = {module: set(_base_modules(program, module)) for module in program}
    lineages = []
    for module in program:
        found = [module]
        for each in found:
            found += bases[each] - set(found)
        lineages.append(set(found))
    return lineages


def _families(lineages: list[set[str]]) -> dict[str, str]:
    """Give one label to all modules that are joined by inheritance."""
    family_of: dict[str, set[str]] = {}
    for lineage in lineages:
        family = lineage.union(*(family_of.get(module, ()) for module in lineage))
        family_of.update(dict.fromkeys(family, family))
    return {module: min(family) for module, family in family_of.items()}


def _base_modules(program: Program, module: str) -> Iterator[str]:
    classes = [node for node in descendants(program[module]) if isinstance(node, ast.ClassDef)]
    for base in (base for node in classes for base in node.bases):
        match base:
            case ast.Name(id="Exception" | "Protocol" | "object"):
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


def _share_names(program: Program, own_globals: set[str]) -> list[str]:
    fixed = spelled_names(program) | set(_fixed_names(program))
    own = own_members(program)
    lineages = _lineages(program)
    families = _families(lineages)
    places: dict[_Key, list[ast.AST]] = defaultdict(list)
    homes: dict[_Key, set[str]] = defaultdict(set)
    for module, tree in program.items():
        its_methods, its_members = methods(tree), members(tree)
        for node in descendants(tree):
            name = getattr(node, _NAME_FIELDS.get(type(node), ""), "")
            if name[:1] == "_" and name[1:2].isalpha() and name not in fixed:
                places[families[module], name].append(node)
                homes[families[module], name].add(module)
            elif name in own_globals:
                places["", name].append(node)
                homes["", name].add(module)
            elif name in own and (isinstance(node, ast.Attribute) or node in its_methods):
                places["", name].append(node)
                homes["", name].update([module] if name in its_members else [])
    spelled = fixed | {
        getattr(node, _NAME_FIELDS.get(type(node), ""), "") for node in walk(program)
    }
    # A class's body sees its members and the globals alike.
    in_class_bodies = {id(node) for tree in program.values() for node in _class_level(tree)}
    in_classes = {id(method) for tree in program.values() for method in methods(tree)}
    stored = {node.attr for node in walk(program) if _is_stored_attribute(node)}
    member_tables: list[set[str]] = [set() for _ in lineages]
    global_tables: dict[str, set[str]] = {module: set() for module in program}
    meets: dict[_Key, list[set[str]]] = {}
    for key, nodes in places.items():
        meets[key] = []
        is_member = [isinstance(node, ast.Attribute) or id(node) in in_classes for node in nodes]
        is_member = [each and key[1] not in own_globals for each in is_member]
        if any(is_member) or any(id(node) in in_class_bodies for node in nodes):
            pairs = zip(member_tables, lineages, strict=True)
            meets[key] += [table for table, lineage in pairs if lineage & homes[key]]
        if not all(is_member):
            meets[key] += [global_tables[module] for module in homes[key]]
    fresh = {value: name for value, name in names_by_hash().items() if name not in spelled}
    # Attributes come first, so that they fit their object's table, and leave gaps in it.
    spaced = [name for value, name in fresh.items() if value % _GAP_EVERY]
    for key in sorted(places, key=lambda key: (key[1] not in stored, -len(meets[key]), key)):
        choice = spaced if key[1] in stored else fresh.values()
        short = next(name for name in choice if all(name not in table for table in meets[key]))
        for table in meets[key]:
            table.add(short)
        for node in places[key]:
            setattr(node, _NAME_FIELDS[type(node)], short)
    given = set().union(*member_tables, *global_tables.values())
    return [name for name in fresh.values() if name in given]


def _is_stored_attribute(node: ast.AST) -> TypeGuard[ast.Attribute]:
    return isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)


def _class_level(tree: ast.Module) -> Iterator[ast.AST]:
    for owner in descendants(tree):
        for node in owner.body if isinstance(owner, ast.ClassDef) else ():
            parts = (*node.decorator_list, node.args) if type(node) is ast.FunctionDef else (node,)
            for part in parts:
                yield from descendants(part)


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
    return (name for number in count() if (name := f"{prefix}{number}_") not in taken)
