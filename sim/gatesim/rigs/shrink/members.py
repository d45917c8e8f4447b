"""Find the attributes and methods that only the program's own classes have.

Objects from outside, such as a pin, must be handled only in modules that import from outside.
A module that is held in a variable may be asked only for names with a capital.
"""

import ast
import builtins
from array import array
from collections.abc import Iterator

from gatesim.rigs.shrink.scopes import (
    Program,
    assigned_name,
    bound_name,
    descendants,
    imports,
    is_name,
    spelled_names,
)

_BUILT_IN = (str, bytes, bytearray, memoryview, array, int, list, dict, set, OSError)
_TABLES = ("__dict__", "vars", "globals")
_REFLECTING = ("getattr", "setattr", "hasattr", "delattr", *_TABLES)
_HARMLESS = ("array", "gc", "struct", "time")  # modules that hand out only built-in types
_ERRORS = ("Error", "Exception")
_KEYWORDS = ("native", "viper", "ptr8", "ptr16")  # to MicroPython's compiler


def own_members(program: Program) -> set[str]:
    own: set[str] = set()
    other = {name for kind in _BUILT_IN for name in dir(kind)}
    other.update(_KEYWORDS, _reflected_names(program))
    plain = {name for tree in program.values() for name in _plain_names(tree)}
    plain.update(*(module.split(".") for module in program))
    for tree in program.values():
        nodes = descendants(tree)
        other.update(_static_names(tree, plain))
        if any(_is_foreign(program, node) for node in nodes):
            other.update(node.attr for node in nodes if isinstance(node, ast.Attribute))
            other.update(method.name for method in methods(tree))
        own.update(members(tree))
    return {name for name in own - other if not name.startswith("__")}


def _reflected_names(program: Program) -> Iterator[str]:
    """Yield the strings of each module that looks attributes up by name, less its subscripts."""
    for tree in program.values():
        nodes = descendants(tree)
        names = {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}
        if names.intersection(_REFLECTING):
            keys = {node.slice for node in nodes if isinstance(node, ast.Subscript)}
            keys = set() if names.intersection(_TABLES) else keys
            for node in nodes:
                if isinstance(node, ast.Constant) and type(node.value) is str and node not in keys:
                    yield node.value


def _static_names(tree: ast.Module, plain: set[str]) -> Iterator[str]:
    """Yield the names that may be read from a module, or are set in a class's body."""
    yield from (name for name in _plain_names(tree) if not name.islower())
    nodes = descendants(tree)
    roots = {bound_name(node) for node in nodes if isinstance(node, ast.alias)} | {"__import__"}
    for node in nodes:
        if isinstance(node, ast.ClassDef):
            yield from _plain_names(node)
        elif isinstance(node, ast.Attribute):
            root = node.value
            while isinstance(root, ast.Attribute | ast.Call):
                root = root.value if isinstance(root, ast.Attribute) else root.func
            name = root.id if isinstance(root, ast.Name) else ""
            if name in _HARMLESS or (name in roots and node.attr in plain):
                yield node.attr


def own_globals(program: Program) -> set[str]:
    """Return the classes, functions and values whose names cannot be shown, or be asked for."""
    own: set[str] = set()
    other = spelled_names(program) | {name for kind in (builtins, *_BUILT_IN) for name in dir(kind)}
    whole = set(_used_whole(program))
    for module, tree in program.items():
        nodes = descendants(tree)
        other.update(module.split("."), members(tree), _KEYWORDS)
        is_outward = any(_is_foreign(program, node) for node in nodes)
        for top in tree.body:
            name = top.name if isinstance(top, ast.FunctionDef) else assigned_name(top)
            if name and name[0] != "_":
                (other if is_outward or module in whole else own).add(name)
        for node in nodes:
            match node:
                case ast.ClassDef(name=name, bases=bases):
                    is_error = any(ast.unparse(base).endswith(_ERRORS) for base in bases)
                    (other if is_outward or is_error else own).add(name)
                    other.update(filter(None, map(assigned_name, node.body)))
                case ast.alias(name=name) | ast.Attribute(attr=name) if is_outward:
                    other.add(name)
                case ast.ImportFrom(module=origin, names=names) if origin not in program:
                    other.update(alias.name for alias in names)
                case ast.Attribute(value=ast.Name(id=owner), attr=name) if owner in _HARMLESS:
                    other.add(name)
                case ast.arg(arg=name) | ast.keyword(arg=str(name)) | ast.alias(asname=str(name)):
                    other.add(name)
                case ast.ExceptHandler(name=str(name)):
                    other.add(name)
                case ast.Global(names=shared) | ast.Nonlocal(names=shared):
                    other.update(shared)
    return own - other


def _used_whole(program: Program) -> Iterator[str]:
    """Yield the modules that are handed on, as to `getattr`."""
    for tree in program.values():
        nodes = descendants(tree)
        owners = {node.value for node in nodes if isinstance(node, ast.Attribute)}
        bare = {node.id for node in nodes if isinstance(node, ast.Name) and node not in owners}
        yield from (origin for name, (origin, _) in imports(tree) if name == "*")
        yield from (".".join(origin) for name, origin in imports(tree) if name in bare)


def methods(tree: ast.Module) -> list[ast.FunctionDef]:
    classes = (node for node in descendants(tree) if isinstance(node, ast.ClassDef))
    return [node for owner in classes for node in owner.body if isinstance(node, ast.FunctionDef)]


def members(tree: ast.Module) -> set[str]:
    """Return the methods that a module defines, and whatever it reaches through `self`."""
    attributes = (node for node in descendants(tree) if isinstance(node, ast.Attribute))
    names = {node.attr for node in attributes if is_name(node.value, "self")}
    return names | {method.name for method in methods(tree)}


def _plain_names(scope: ast.AST) -> Iterator[str]:
    """Yield the names in the bodies of a module and its classes, less those of the methods."""
    for node in ast.iter_child_nodes(scope):
        match node:
            case ast.FunctionDef() if isinstance(scope, ast.ClassDef):
                for outer in (*node.decorator_list, node.args):
                    yield from (part.id for part in ast.walk(outer) if isinstance(part, ast.Name))
                continue
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name):
                yield name
            case ast.alias():
                yield bound_name(node)
        if not isinstance(node, ast.FunctionDef):
            yield from _plain_names(node)


def _is_foreign(program: Program, node: ast.AST) -> bool:
    if isinstance(node, ast.Import):
        return any(alias.name not in (*program, *_HARMLESS) for alias in node.names)
    return isinstance(node, ast.ImportFrom) and node.module not in (*program, *_HARMLESS)
