"""What is held, where trains are and where stock stands: each record has one writer."""

import ast
import re

from helpers import ROOT

FIRMWARE = ROOT / "firmware" / "blockpost"
OWNERS = {"holds": "holds.py", "train": "trains.py", "trains": "trains.py", "stock": "stock.py"}


def aliases(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            for target in node.targets:
                names = getattr(target, "elts", [target])
                values = getattr(node.value, "elts", [node.value])
                yield from zip(map(ast.unparse, names), map(ast.unparse, values), strict=False)


def records_written(source):
    tree = ast.parse(source)
    meanings, found = dict(aliases(tree)), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            target = ast.unparse(node.value if isinstance(node, ast.Subscript) else node)
            for _ in range(2 if isinstance(node, ast.Subscript) else 0):
                target = meanings.get(target, target)
            found.update(re.findall(rf"\b_?({'|'.join(OWNERS)})\.\w+$", target))
    return found


def test_each_record_has_one_writer():
    for path in FIRMWARE.rglob("*.py"):
        written = records_written(path.read_text(encoding="utf-8"))
        assert {OWNERS[record] for record in written} <= {path.name}, path


def test_a_write_is_seen_through_its_aliases():
    source = "self._mark = stock.mark\nmark, _ = self._mark, 0\nmark[0] |= 1\ncab.train.front = 1"
    assert records_written(source) == {"stock", "train"}
