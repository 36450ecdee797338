"""What `check` says of memory, against the emulated chip."""

import pytest

from blockpost_host.files import build_layout, read_lines
from blockpost_host.wiring import memory
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.profiles import profile
from helpers import ROOT


@pytest.mark.parametrize(
    "name",
    [
        "boards/oval/oval",
        "boards/cmri/host",
        "boards/station/station",
        "tests/wiring/fits-until-wired",
    ],
)
def test_the_estimate_is_within_4_kb(uf2, name):
    from blockpost_host.bench.loading import free_bytes

    lines = assign(read_lines(ROOT / f"{name}.layout"), name).survey.lines
    heap, needed = profile("pico").heap_bytes, memory.estimate(build_layout(lines).plan)
    # With room to spare, a board would load more than it needs.
    free = free_bytes(uf2, lines, max(0, heap - needed - memory.RESERVE - 8000))
    assert heap - free == pytest.approx(needed, abs=4000)
