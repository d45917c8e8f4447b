"""Turn methods into plain functions, which MicroPython finds in one search instead of several.

That is done for a method whose name is defined only once, so that no type need be known, and that
is only ever called. Each calling module must be able to import it without loading anything new.
"""

import ast
from collections import Counter, defaultdict

from gatesim.rigs.shrink.members import methods, own_members
from gatesim.rigs.shrink.scopes import Program, descendants, imports, walk

_PREFIX = "hoisted_"
_NEEDS_ITS_CLASS = ("super", "__class__")
_Graph = dict[str, set[str]]  # the modules that each imports


def hoist_methods(program: Program) -> set[str]:
    """Return the names of the new functions."""
    definitions = Counter(method.name for tree in program.values() for method in methods(tree))
    calls = _calls(program)
    own = own_members(program)
    loading = _Loading(program)
    hoisted = set()
    for home, tree in program.items():
        for owner in [node for node in tree.body if isinstance(node, ast.ClassDef)]:
            for method in [node for node in owner.body if isinstance(node, ast.FunctionDef)]:
                name = method.name
                if name not in own or name not in calls or definitions[name] > 1:
                    continue
                if _stands_alone(method) and loading.may_import(set(calls[name]), home):
                    owner.body.remove(method)
                    tree.body.insert(tree.body.index(owner), method)
                    method.name = _PREFIX + name
                    hoisted.add(method.name)
                    for module, its_calls in calls[name].items():
                        loading.add_import(module, home, method.name)
                        for call in its_calls:
                            _redirect(call, method.name)
    return hoisted


def _calls(program: Program) -> dict[str, dict[str, list[ast.Call]]]:
    """For each name that is only ever called on an instance, return those calls by module."""
    classes = {node.name for node in walk(program) if isinstance(node, ast.ClassDef)}
    classes |= {node.asname or "" for node in walk(program) if isinstance(node, ast.alias)}
    uses = Counter(node.attr for node in walk(program) if isinstance(node, ast.Attribute))
    calls: dict[str, dict[str, list[ast.Call]]] = defaultdict(lambda: defaultdict(list))
    for module, tree in program.items():
        for node in descendants(tree):
            match node:
                case ast.Call(func=ast.Attribute(value=owner, attr=name)):
                    text = ast.unparse(owner)
                    is_class = text.startswith(("super(", "type(")) or text.endswith("__class__")
                    if not is_class and text.rpartition(".")[2] not in classes:
                        calls[name][module].append(node)
                        uses[name] -= 1
    return {name: found for name, found in calls.items() if not uses[name]}


def _stands_alone(method: ast.FunctionDef) -> bool:
    marks = {ast.unparse(mark) for mark in method.decorator_list}
    named = {node.id for node in descendants(method) if isinstance(node, ast.Name)}
    has_named_default = any(isinstance(node, ast.Name) for node in descendants(method.args))
    is_bound = has_named_default or named.intersection(_NEEDS_ITS_CLASS)
    return marks <= {"micropython.native"} and not is_bound


def _redirect(call: ast.Call, name: str) -> None:
    assert isinstance(call.func, ast.Attribute)
    call.args.insert(0, call.func.value)
    call.func = ast.Name(name, ast.Load())


class _Loading:
    """Which modules are in memory together."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._at_once = {
            module: self._imported([node for node in tree.body if isinstance(node, ast.ImportFrom)])
            for module, tree in program.items()
        }
        ever = {module: self._imported(tree.body) for module, tree in program.items()}
        roots = set(program).difference(*ever.values())
        self._starts = [(_reach(ever, root), _reach(self._at_once, root)) for root in roots]

    def may_import(self, modules: set[str], home: str) -> bool:
        """Whether it is loaded wherever these are, and the imports would close no circle."""
        others = modules - {home}
        is_there = all(home in sure for possible, sure in self._starts if others & possible)
        return is_there and not others & _reach(self._at_once, home)

    def add_import(self, module: str, home: str, name: str) -> None:
        if module != home:
            self._at_once[module].add(home)
            self._program[module].body.insert(0, ast.ImportFrom(home, [ast.alias(name)], 0))

    def _imported(self, statements: list[ast.stmt] | list[ast.ImportFrom]) -> set[str]:
        origins = [origin for _, origin in imports(ast.Module([*statements], []))]
        whole = {".".join(origin) for origin in origins} & set(self._program)
        parts = {origin[0] for origin in origins if ".".join(origin) not in whole}
        return whole | (parts & set(self._program))


def _reach(graph: _Graph, start: str) -> set[str]:
    found = [start]
    for module in found:
        found += graph[module].difference(found)
    return set(found)
