"""The logic as a whole: its invariants under random use, and its snapshots."""

import pytest

from blockpost.layout.plan import EAST
from blockpost.logic import snapshot
from blockpost.logic.railroad import Railroad
from blockpost_host.files import build_layout
from helpers import lines_of, settled
from rules.random_walk import LAYOUTS, walk
from rules.shorthand import LOOP


@pytest.mark.parametrize("physical", [False, True], ids=["detectors", "trains"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_use_breaks_no_invariant(layout, physical):
    with settled(LAYOUTS[layout]) as session:
        walk(session, 1, 150, physical)


def test_a_restored_snapshot_has_the_same_future():
    plan = build_layout(lines_of(LOOP)).plan
    railroad = Railroad(plan)

    def wait(ms):
        for _ in range(ms // 10):
            railroad.timers.now += 10
            railroad.settle()

    def future():
        states = []
        for block, on in [("STEM", 1), ("B", 0), ("LOOP", 1), ("STEM", 0)]:
            railroad.occupancy.detect(plan.blocks.need(block), on)
            wait(5500)
            states.append(snapshot.save(railroad))
        return states

    railroad.turnouts.contact(0, 1)
    railroad.occupancy.detect(plan.blocks.need("B"), 1)
    wait(5100)
    railroad.taking.start(railroad.cabs.all[0], plan.blocks.need("B"), EAST)
    railroad.drive.set_throttle(0, 30)
    wait(100)
    saved = snapshot.save(railroad)
    first = future()
    assert len({saved, *first}) == 5
    snapshot.restore(railroad, saved)
    assert snapshot.save(railroad) == saved
    assert future() == first
