"""A packed plan answers as the plan that it was made from."""

import pytest

from blockpost.errors import Mistake
from blockpost.layout.packing import pack
from blockpost.layout.table import NONE
from blockpost.layout.unpacking import unpack
from blockpost_host.files import build_layout, read_lines
from helpers import ROOT

MIXED = ["cab 1", "track Yard A AB b Путь1 straße", "block A length=50000", "signal s at=A.east"]
LAYOUTS = [MIXED, *map(read_lines, sorted(ROOT.glob("boards/*/*.layout")))]


def packed(lines):
    return unpack(pack(build_layout(lines).plan))


@pytest.mark.parametrize("lines", LAYOUTS)
def test_every_name_and_setting_is_as_it_was(lines):
    small = packed(lines)
    for kind, table in build_layout(lines).plan.tables.items():
        assert list(small.table(kind).names) == table.names
        for name in table.names:
            for spelling in (name, name.lower(), name.upper(), name[1:], name[:-1]):
                assert small.table(kind).find(spelling) == table.find(spelling)
        for key in table.columns.keys() - {"line"}:
            assert list(small.table(kind)[key]) == table[key]


def test_two_names_together_or_none_are_not_found():
    blocks = packed(MIXED).blocks
    assert [blocks.find(text) for text in ("A AB", "", " ", "A ")] == [NONE] * 4
    with pytest.raises(Mistake, match="no block Yarr; did you mean Yard"):
        blocks.need("Yarr")
