"""Moves long messages out of a module's code, so that on a board they take no memory.

Each becomes a call that reads it from flash. That takes milliseconds, so it is done only where
work is already out of the ordinary: in what is raised, logged, or said by the console.
"""

import ast
from collections.abc import Callable, Iterator

READER = "text_"  # the built-in name of `Shelf.text`
_LEAST_LENGTH = 17


def _template(node: ast.expr) -> tuple[str, list[str]] | None:
    """A literal's text, and the source of what is formatted into it."""
    if isinstance(node, ast.Constant):
        return (node.value, []) if isinstance(node.value, str) else None
    text, values = "", []
    for part in node.values if isinstance(node, ast.JoinedStr) else ():
        if isinstance(part, ast.Constant):
            text += str(part.value).replace("{", "{{").replace("}", "}}")
        elif isinstance(part, ast.FormattedValue) and part.conversion < 0 and not part.format_spec:
            text += "{}"
            values.append(f"({ast.unparse(part.value)})")
        else:
            return None
    return (text, values) if values else None


def _literals(node: ast.AST, cold: bool, all_cold: bool) -> Iterator[ast.expr]:
    if isinstance(node, ast.Constant | ast.JoinedStr):
        yield from [node] if cold else []
        return
    # Flash may be what has failed, and there may be no memory to open it.
    if isinstance(node, ast.ExceptHandler) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    ):
        return
    is_note = isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "note"
    cold = cold or is_note or isinstance(node, ast.Raise)
    cold = cold or (all_cold and isinstance(node, ast.FunctionDef))
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                yield from _literals(child, cold, all_cold)


def move_messages(source: bytes, all_cold: bool, store: Callable[[str], int]) -> bytes:
    """`store` puts a text away, and returns its place. Lines keep their numbers."""
    starts = [0]
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    nodes = _literals(ast.parse(source), False, all_cold)
    for node in sorted(nodes, key=lambda node: (-node.lineno, -node.col_offset)):
        text, values = _template(node) or ("", [])
        if len(text) >= _LEAST_LENGTH and "\n" not in text:
            assert node.end_lineno and node.end_col_offset is not None
            breaks = "\n" * (node.end_lineno - node.lineno)
            call = f"{READER}({store(text)}{breaks})"
            call += f".format({', '.join(values)})" if values else ""
            begin = starts[node.lineno - 1] + node.col_offset
            end = starts[node.end_lineno - 1] + node.end_col_offset
            source = source[:begin] + call.encode() + source[end:]
    return source
