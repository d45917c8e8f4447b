"""Put the body of a small function in place of its call, which takes as long as eight reads.

That is done for a function, method or property that has no variables of its own, and is either one
`return` or has none. A method's name must be defined only once, so that no type need be known.
"""

import ast
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass

from gatesim.rigs.shrink.members import methods, own_members
from gatesim.rigs.shrink.scopes import Program, bindings, descendants, imports, walk

_SMALL = 32  # nodes. A larger body goes only to its one caller, and never into machine code.
_ROUNDS = 3  # a body may become simple once its own calls are gone
_HARMLESS = ("min", "max", "abs", "bool")
_BINDING = (ast.Lambda, ast.FunctionDef, ast.ClassDef, ast.alias, ast.ExceptHandler, ast.Global)
_LEAVING = (ast.Return, ast.Yield, ast.YieldFrom, ast.Nonlocal)
_READING = (ast.Name, ast.Constant, ast.Attribute, ast.UnaryOp, ast.unaryop)
_COMPUTING = (ast.BinOp, ast.operator, ast.Compare, ast.cmpop, ast.BoolOp, ast.boolop, ast.IfExp)


@dataclass
class _Body:
    module: str
    parameters: list[str]
    defaults: list[ast.expr]
    code: ast.expr | ast.Module
    is_property: bool
    is_small: bool
    acts: bool  # it calls something, so it may change any attribute
    stored: set[str]
    outer_names: set[str]
    reads: Counter[str]


def inline_calls(program: Program) -> None:
    own = own_members(program)
    for _ in range(_ROUNDS):
        attributes = [node for node in walk(program) if isinstance(node, ast.Attribute)]
        _inline_once(program, own, attributes)
    used = {node.attr for node in walk(program) if isinstance(node, ast.Attribute)}
    for owner in walk(program):
        if isinstance(owner, ast.ClassDef):
            owner.body = [node for node in owner.body if not _is_spare(node, own - used)]


def _is_spare(node: ast.stmt, unused: set[str]) -> bool:
    return isinstance(node, ast.FunctionDef) and node.name in unused


def _inline_once(program: Program, own: set[str], attributes: list[ast.Attribute]) -> None:
    uses = Counter(node.attr for node in attributes)
    stored = {node.attr for node in attributes if not isinstance(node.ctx, ast.Load)}
    found = [(module, method) for module, tree in program.items() for method in methods(tree)]
    definitions = Counter(method.name for _, method in found)
    properties = {method.name for _, method in found if _is_property(method)}
    classes = {node.name for node in walk(program) if isinstance(node, ast.ClassDef)}
    counts = {module: bindings(tree) for module, tree in program.items()}
    method_bodies = {
        method.name: body
        for module, method in found
        if method.name in own and method.name not in stored and definitions[method.name] == 1
        if (body := _body(module, method, properties)) and (body.is_small or uses[method.name] == 1)
    }
    function_bodies = {
        (module, node.name): body
        for module, tree in program.items()
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and node.name not in stored
        if counts[module][node.name] == 1
        if (body := _body(module, node, properties)) and body.is_small
    }
    for module, tree in program.items():
        origins = {name: (module, name) for name in counts[module]} | dict(imports(tree))
        functions = {
            name: function_bodies[origin]
            for name, origin in origins.items()
            if origin in function_bodies and counts[module][name] == 1
        }
        bodies = _Bodies(module, method_bodies, functions, properties, classes, counts)
        for node in tree.body + methods(tree):
            if isinstance(node, ast.FunctionDef) and "viper" not in _marks(node):
                _Inliner(bodies, node).generic_visit(node)


def _marks(function: ast.FunctionDef) -> list[str]:
    return [ast.unparse(mark).rpartition(".")[2] for mark in function.decorator_list]


def _is_property(function: ast.FunctionDef) -> bool:
    return _marks(function) == ["property"]


def _body(module: str, function: ast.FunctionDef, properties: set[str]) -> _Body | None:
    signature = function.args
    if signature.vararg or signature.kwarg or signature.kwonlyargs or signature.posonlyargs:
        return None
    if function.decorator_list and not _is_property(function):
        return None
    if not all(_is_fixed(value) and not _names(value) for value in signature.defaults):
        return None
    code: ast.expr | ast.Module = ast.Module(function.body, [])
    match function.body:
        case [ast.Return(value=ast.expr() as value)]:
            code = value
    nodes = descendants(code)
    names = [node for node in nodes if isinstance(node, ast.Name)]
    if any(isinstance(node, _BINDING + _LEAVING) for node in nodes):
        return None
    if any(not isinstance(node.ctx, ast.Load) or node.id == "super" for node in names):
        return None
    parameters = [parameter.arg for parameter in signature.args]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    calls = [node.func for node in nodes if isinstance(node, ast.Call)]
    return _Body(
        module,
        parameters,
        signature.defaults,
        deepcopy(code),
        is_property=_is_property(function),
        is_small=len(nodes) <= _SMALL,
        acts=any(ast.unparse(called) not in _HARMLESS for called in calls)
        or any(node.attr in properties for node in attributes),
        stored={node.attr for node in attributes if not isinstance(node.ctx, ast.Load)},
        outer_names={node.id for node in names} - set(parameters),
        reads=Counter(node.id for node in names),
    )


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in descendants(node) if isinstance(part, ast.Name)}


def _is_fixed(node: ast.expr) -> bool:
    return isinstance(
        node.operand if isinstance(node, ast.UnaryOp) else node, ast.Name | ast.Constant
    )


@dataclass
class _Bodies:
    """What may be put into one module."""

    module: str
    methods: dict[str, _Body]
    functions: dict[str, _Body]
    properties: set[str]
    classes: set[str]
    bindings: dict[str, Counter[str]]


class _Inliner(ast.NodeTransformer):
    def __init__(self, bodies: _Bodies, caller: ast.FunctionDef) -> None:
        self._bodies = bodies
        self._is_native = "native" in _marks(caller)
        self._variables = set(bindings(ast.Module([caller], []))) - {caller.name}
        nodes = descendants(caller)
        shared = (node for node in nodes if isinstance(node, ast.Global | ast.Nonlocal))
        # No call can change these.
        self._steady = self._variables - {name for node in shared for name in node.names}

    def visit_Expr(self, node: ast.Expr) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        code = self._expand(node.value)
        return code.body if isinstance(code, ast.Module) else node

    def visit_Call(self, node: ast.Call | ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        code = self._expand(node)
        return code if isinstance(code, ast.expr) else node

    visit_Attribute = visit_Call

    def _expand(self, node: ast.expr) -> ast.AST | None:
        body, arguments = self._target(node)
        if body is None or body.is_property != isinstance(node, ast.Attribute):
            return None
        missing = len(body.parameters) - len(arguments)
        if not 0 <= missing <= len(body.defaults) or (self._is_native and not body.is_small):
            return None
        arguments += body.defaults[len(body.defaults) - missing :]
        values = dict(zip(body.parameters, arguments, strict=True))
        if not self._means_the_same_here(body):
            return None
        if not all(self._can_wait(value, body, name) for name, value in values.items()):
            return None
        code: ast.AST = _Substituter(values).visit(deepcopy(body.code))
        return code

    def _target(self, node: ast.expr) -> tuple[_Body | None, list[ast.expr]]:
        bodies = self._bodies
        match node:
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return bodies.functions.get(name), list(arguments)
            case ast.Call(func=ast.Attribute(value=owner, attr=name), args=arguments, keywords=[]):
                if ast.unparse(owner).rpartition(".")[2] not in bodies.classes:
                    return bodies.methods.get(name), [owner, *arguments]
            case ast.Attribute(value=owner, attr=name, ctx=ast.Load()):
                return bodies.methods.get(name), [owner]
        return None, []

    def _means_the_same_here(self, body: _Body) -> bool:
        bodies = self._bodies
        if body.module == bodies.module:
            return not body.outer_names & self._variables
        here, there = bodies.bindings[bodies.module], bodies.bindings[body.module]
        return all(
            name in _HARMLESS and not here[name] and not there[name] for name in body.outer_names
        )

    def _can_wait(self, argument: ast.expr, body: _Body, parameter: str) -> bool:
        """Whether the argument may be evaluated where the body reads it, and as often."""
        nodes = descendants(argument)
        allowed = _READING + _COMPUTING if body.reads[parameter] <= 1 else _READING
        if not all(isinstance(node, allowed) for node in nodes):
            return False
        attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        if body.acts:
            return not attributes and _names(argument) <= self._steady
        return not attributes & (body.stored | self._bodies.properties)


class _Substituter(ast.NodeTransformer):
    def __init__(self, values: dict[str, ast.expr]) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return deepcopy(self._values.get(node.id, node))
