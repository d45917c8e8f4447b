"""What the names in a module stand for. Scopes are not told apart, which errs on the safe side."""

import ast
from collections import Counter
from collections.abc import Iterator

Program = dict[str, ast.Module]  # by dotted name
Member = tuple[str, str]  # a module, and a name in it


def descendants(root: ast.AST) -> list[ast.AST]:
    """As `ast.walk`, less the marks of load and store, and faster."""
    found = [root]
    for node in found:
        for field in node._fields:
            value = getattr(node, field, None)
            if type(value) is list:
                found += [item for item in value if isinstance(item, ast.AST)]
            elif field != "ctx" and isinstance(value, ast.AST):
                found.append(value)
    return found


def walk(program: Program) -> Iterator[ast.AST]:
    for tree in program.values():
        yield from descendants(tree)


def bindings(tree: ast.Module) -> Counter[str]:
    """Count how often each name is bound, in any scope."""
    counts: Counter[str] = Counter()
    for node in descendants(tree):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            counts[node.id] += 1
        elif isinstance(node, ast.arg):
            counts[node.arg] += 1
        elif isinstance(node, ast.alias):
            counts[bound_name(node)] += 1
        elif isinstance(node, ast.Global | ast.Nonlocal):
            counts.update(node.names)
        elif isinstance(name := getattr(node, "name", None), str):  # def, class and except
            counts[name] += 1
    return counts


def bound_name(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


def imports(tree: ast.Module) -> Iterator[tuple[str, Member]]:
    """Yield each name that a `from` import binds, and where it comes from."""
    for node in descendants(tree):
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            for alias in node.names:
                yield bound_name(alias), (node.module, alias.name)


def is_name(node: ast.AST, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name


def assigned_name(statement: ast.AST) -> str | None:
    """Return NAME for `NAME = value`."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]):
            return name
    return None


def spelled_names(program: Program) -> set[str]:
    """Return every string, since `getattr` and its kind can take any of them as a name."""
    constants = (node.value for node in walk(program) if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}
