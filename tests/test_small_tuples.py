"""MicroPython assigns two or three values at once for nothing, but builds a tuple for more."""

import ast

from helpers import ROOT


def test_no_rule_or_driver_assigns_four_values_at_once():
    found = []
    for path in sorted((ROOT / "firmware" / "blockpost").glob("[li]o*/**/*.py")):
        for function in ast.walk(ast.parse(path.read_text())):
            if isinstance(function, ast.FunctionDef) and function.name != "__init__":
                for node in ast.walk(function):
                    match node:
                        case ast.Assign([ast.Tuple()], ast.Tuple([_, _, _, _, *_])):
                            found.append(f"{path.name}:{node.lineno}: {ast.unparse(node)}")
    assert found == []
