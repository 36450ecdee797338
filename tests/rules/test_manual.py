"""The manual's tables are the logic's own. Run this file to write them afresh."""

import re
from pathlib import Path

import pytest

from blockpost.layout.kinds.option import KEYS
from blockpost.logic import modes
from blockpost.logic.rulebook import ASPECTS, RULES

DOCS = Path(__file__).parents[2] / "docs"
CAUSES = {
    modes.TAKEN: "`start` or `take`",
    modes.ENTERS: "Its front comes into a block with no stock",
    modes.DRAWS_IN: "The same, and the block's `stop=` lets it draw on",
    modes.DRAWN: "It reaches its stopping place",
    modes.MEETS: "Its front is in a block with stock",
    modes.REVERSED: "It reverses",
    modes.APART: "It faces cars that it may have left",
    modes.SETTLED: "`uncouple` or `whole`",
    modes.PARK: "`park`",
    modes.RELEASED: "`release`, or it stands after `park`",
}


def mode_table():
    rows = [
        f"| {CAUSES[cause]} | {', '.join(f'`{modes.MODES[mode]}`' for mode in sources)} "
        f"| `{modes.MODES[outcome]}` |\n"
        for cause, sources, outcome in modes.TRANSITIONS
    ]
    return "| When | From | To |\n|---|---|---|\n" + "".join(rows)


def aspect_table():
    defaults = {key[0]: key[2] for key in KEYS}
    limits = ("0", defaults["creep"], defaults["slow"], "max")
    blocks = ("The next block", "The block after next")
    conditions = ("available and clear", "in a shunt route", "occupied", "in use")
    rows = [
        f"| {rule} | {blocks[block]} is {conditions[condition]} "
        f"| {ASPECTS[aspect].replace('_', ' ')} | {limits[limit]} |\n"
        for rule, block, condition, aspect, limit in RULES
    ]
    return "| Rule | Condition | Aspect | Limit, mph |\n|---|---|---|---|\n" + "".join(rows)


TABLES = [("cab-control.md", "rulebook", aspect_table), ("trains.md", "modes", mode_table)]


def afresh(page, module, table):
    pattern = rf"(?<=<!-- generated from logic/{module}.py -->\n\n)(\|.*\n)+"
    text, count = re.subn(pattern, table(), (DOCS / page).read_text(encoding="utf-8"))
    assert count == 1
    return text


@pytest.mark.parametrize(("page", "module", "table"), TABLES)
def test_the_manual_has_the_logics_table(page, module, table):
    text = (DOCS / page).read_text(encoding="utf-8")
    assert text == afresh(page, module, table), "run: python tests/rules/test_manual.py"


if __name__ == "__main__":
    for row in TABLES:
        (DOCS / row[0]).write_text(afresh(*row), encoding="utf-8")
