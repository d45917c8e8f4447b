"""Find the attributes and methods that only the program's own classes have.

Objects from outside, such as a pin, must be handled only in modules that import from outside.
"""

import ast
import builtins
from array import array
from collections.abc import Iterator

from gatesim.rigs.shrink.scopes import Program, bound_name, descendants, is_name, spelled_names

_BUILT_IN = (str, bytes, bytearray, memoryview, array, int, list, dict, set, range, OSError)
_ERRORS = ("Error", "Exception")
_DECORATORS = ("native", "viper")  # MicroPython's compiler knows them by their spelling


def own_members(program: Program) -> set[str]:
    own: set[str] = set()
    other = spelled_names(program) | {name for kind in _BUILT_IN for name in dir(kind)}
    other.update(_DECORATORS)
    for module, tree in program.items():
        nodes = descendants(tree)
        other.update(module.split("."), _plain_names(tree))
        if any(_is_foreign(program, node) for node in nodes):
            other.update(node.attr for node in nodes if isinstance(node, ast.Attribute))
            other.update(method.name for method in methods(tree))
        own.update(members(tree))
    return {name for name in own - other if not name.startswith("__")}


def own_classes(program: Program) -> set[str]:
    """Return the classes whose name cannot be shown, or be asked for from outside."""
    own: set[str] = set()
    other = spelled_names(program) | set(dir(builtins))
    for module, tree in program.items():
        nodes = descendants(tree)
        other.update(module.split("."))
        is_outward = any(_is_foreign(program, node) for node in nodes)
        for node in nodes:
            match node:
                case ast.ClassDef(name=name, bases=bases):
                    is_error = any(ast.unparse(base).endswith(_ERRORS) for base in bases)
                    (other if is_outward or is_error else own).add(name)
                case ast.alias(name=name) | ast.Attribute(attr=name) if is_outward:
                    other.add(name)
                case ast.arg(arg=name) | ast.keyword(arg=str(name)) | ast.alias(asname=str(name)):
                    other.add(name)
    return own - other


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
        return any(alias.name not in program for alias in node.names)
    return isinstance(node, ast.ImportFrom) and node.module not in (*program, "array")
