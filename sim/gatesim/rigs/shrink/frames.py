"""Let variables that are never needed together share a name, and so a word of the frame.

MicroPython takes a frame of more than eleven words from the heap, which is as slow as a call.
"""

import ast
from collections.abc import Iterator

from gatesim.rigs.shrink.scopes import descendants

# With only these, control moves down the text and never up.
_STATEMENTS = (ast.Assign, ast.AugAssign, ast.Expr, ast.If, ast.Pass, ast.Raise, ast.Return)
_SCOPES = (ast.Lambda, ast.comprehension)


def share_variables(tree: ast.Module) -> None:
    for function in descendants(tree):
        if isinstance(function, ast.FunctionDef) and _is_straight(function):
            _share(function)


def _is_straight(function: ast.FunctionDef) -> bool:
    nodes = descendants(ast.Module(function.body, []))
    if function.decorator_list or any(isinstance(node, _SCOPES) for node in nodes):
        return False
    return all(isinstance(node, _STATEMENTS) for node in nodes if isinstance(node, ast.stmt))


def _steps(block: list[ast.stmt]) -> Iterator[ast.AST]:
    for statement in block:
        match statement:
            case ast.If():
                yield statement.test
                yield from _steps(statement.body + statement.orelse)
            case ast.Assign(targets=[ast.Name() as target]):
                yield from (statement.value, target)
            case _:
                yield statement


def _share(function: ast.FunctionDef) -> None:
    names = [
        (number, node)
        for number, step in enumerate(_steps(function.body))
        for node in descendants(step)
        if isinstance(node, ast.Name)
    ]
    first = {node.id: number for number, node in reversed(names)}
    last = {node.id: number for number, node in names}
    parameters = {node.arg for node in descendants(function.args) if isinstance(node, ast.arg)}
    variables = {node.id for _, node in names if isinstance(node.ctx, ast.Store)} - parameters
    # `super()` reads the first parameter without naming it.
    needed_until = {node.arg: last.get(node.arg, -1) for node in function.args.args[1:]}
    shared = {}
    for name in sorted(variables, key=lambda name: (first[name], name)):
        shared[name] = next((each for each, end in needed_until.items() if end < first[name]), name)
        needed_until[shared[name]] = last[name]
    for _, node in names:
        node.id = shared.get(node.id, node.id)
