"""Remove what only people, the type checker and the host read."""

import ast

from gatesim.rigs.shrink.scopes import is_name

_COMPAT = "gatefw.compat"
_KNOWN_BY_SPELLING = ("micropython", "ptr8", "ptr16")  # to MicroPython's compiler
_FAULT_CELLS = 5
_SETTING_CELLS = 7


def strip_hints(tree: ast.Module) -> ast.Module:
    _Stripper().visit(tree)
    return tree


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _is_sentence(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value


class _Stripper(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if _is_text(node.value) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if is_name(node.test, "TYPE_CHECKING") else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return self.generic_visit(ast.Assign([node.target], node.value)) if node.value else None

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # Viper compiles by the annotations, but takes only names for them.
        is_viper = any(ast.unparse(mark) == "micropython.viper" for mark in node.decorator_list)
        if not is_viper or not isinstance(node.returns, ast.Name):
            node.returns = None
        for parameter in ast.walk(node.args):
            if isinstance(parameter, ast.arg) and not is_viper:
                parameter.annotation = None
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if node.module == _COMPAT:
            node.names = [alias for alias in node.names if alias.name not in _KNOWN_BY_SPELLING]
        return node if node.names else None

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if is_name(node.func, "const") else node

    def visit_Tuple(self, node: ast.Tuple) -> ast.AST:
        """Take the sentences out of rows of settings and faults, and a setting's unit."""
        cells = node.elts
        if len(cells) == _FAULT_CELLS and _is_sentence(cells[3]) and _is_text(cells[4]):
            if isinstance(cells[1], ast.Constant) and isinstance(cells[1].value, bytes):
                cells[3] = cells[4] = ast.Constant("")
        elif len(cells) == _SETTING_CELLS and _is_text(cells[1]) and _is_text(cells[6]):
            guard = ast.unparse(cells[5]).rpartition(".")[2]
            if guard in ("FREE", "SAFETY", "FIXED"):
                cells[1] = ast.Constant("")
                del cells[6]  # six cells fit one block of heap less
        return self.generic_visit(node)
