"""Tells mpy-cross what it cannot see for itself: which imported names are constants.

MicroPython folds `const()` only within one module. Folded, a name costs neither memory nor a
look-up. Line numbers are kept, so that tracebacks still match the source.
"""

import ast
import importlib
import re


def _constant(module: str, name: str) -> int | None:
    value = getattr(importlib.import_module(module), name) if name.isupper() else None
    return value if type(value) is int else None


def _folded_import(node: ast.ImportFrom, in_text: str, hidden: list[str]) -> str:
    assert node.module
    kept, parts = [], []
    for alias in node.names:
        value = None if alias.asname else _constant(node.module, alias.name)
        if value is None:
            kept.append(ast.unparse(alias))
        elif re.search(rf"\b_{alias.name}\b", in_text):
            parts.append(f"{alias.name} = const({value})")
        else:
            hidden.append(alias.name)  # with a leading underscore, no global is made at all
            parts.append(f"_{alias.name} = const({value})")
    return "; ".join(parts + ([f"from {node.module} import {', '.join(kept)}"] if kept else []))


def fold_constants(source: bytes) -> bytes:
    tree = ast.parse(source)
    lines = source.split(b"\n")
    # Names inside f-strings have no reliable position, so they count as taken, like `_NAME`.
    strings = [node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr)]
    quoted = [n.id for string in strings for n in ast.walk(string) if isinstance(n, ast.Name)]
    taken = source.decode() + "".join(f" _{name}" for name in quoted)
    hidden: list[str] = []
    replaced: list[tuple[ast.stmt, str]] = []
    for node in tree.body:
        text = ast.unparse(node) if isinstance(node, ast.Assign | ast.If) else ""
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("blockpost."):
            replaced.append((node, _folded_import(node, taken, hidden)))
        elif text == "TYPE_CHECKING = False":
            replaced.append((node, ""))
        elif isinstance(node, ast.If) and text.startswith("if TYPE_CHECKING:"):
            replaced.append((node, "; ".join(map(ast.unparse, node.orelse))))
        elif re.fullmatch(r"[A-Z][A-Z_0-9]* = -?\d+", text):
            replaced.append((node, text.replace("= ", "= const(") + ")"))
    uses = [n for n in ast.walk(tree) if isinstance(n, ast.Name) and n.id in hidden]
    for use in sorted(uses, key=lambda name: -name.col_offset):
        line = lines[use.lineno - 1]
        lines[use.lineno - 1] = line[: use.col_offset] + b"_" + line[use.col_offset :]
    for node, text in replaced:
        assert node.end_lineno
        blank = [b""] * (node.end_lineno - node.lineno)
        lines[node.lineno - 1 : node.end_lineno] = [text.encode(), *blank]
    return b"\n".join(lines)
