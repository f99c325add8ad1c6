"""What Python source does and imports, apart from how it is written."""

import ast
import hashlib
import warnings
from typing import Any

_WITHOUT_EFFECT = ("ctx", "kind", "type_comment", "type_ignores")


def _is_for_readers(node: Any) -> bool:
    """Return whether the node is a docstring, or only runs when the file is started as a script."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
    return isinstance(node, ast.If) and not node.orelse and ast.unparse(node.test) == "__name__ == '__main__'"


def _outline(node: Any) -> Any:
    """Describe the tree in the same way in every version of Python. Newer ones add fields, which are empty at first."""
    if isinstance(node, list):
        return [_outline(each) for each in node if not _is_for_readers(each)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = {name: _outline(value) for name, value in ast.iter_fields(node) if name not in _WITHOUT_EFFECT}
    if isinstance(node, ast.JoinedStr):  # some versions add empty pieces of text
        fields["values"] = [value for value in fields["values"] if value != "''"]
    return [type(node).__name__, sorted((name, value) for name, value in fields.items() if value not in (None, []))]


def _parsed(source: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError):
        return None  # importing it reports the place


def code_digest(source: str) -> str:
    """Return a hash that comments, docstrings and layout do not change. Stored results depend on its definition."""
    tree = _parsed(source)
    return hashlib.sha256(ascii(_outline(tree) if tree else source).encode()).hexdigest()[:24]


def _statements(node: ast.AST) -> list[ast.AST]:
    found = [node]
    for child in ast.iter_child_nodes(node):
        if not _is_for_readers(child):
            found += _statements(child)
    return found


def imported_names(source: str, in_package: bool = False) -> set[str]:
    """Return the top-level modules that it imports anywhere, by a statement or by `import_module` with a fixed name."""
    tree = _parsed(source)
    names: set[str] = set()
    for node in _statements(tree) if tree else []:
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not (node.level and in_package):
            names.update([node.module] if node.module else [alias.name for alias in node.names])
        elif isinstance(node, ast.Call) and node.args and ast.unparse(node.func).endswith("import_module"):
            first = node.args[0]
            if isinstance(first, ast.Constant) and isinstance(first.value, str):
                names.add(first.value)
    return {name.partition(".")[0] for name in names} - {""}
