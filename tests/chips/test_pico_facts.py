"""Things that the Pico itself does, which no chip model shows."""

import pytest

from helpers import play, settled
from pico_helpers import WIRED


@pytest.mark.parametrize("sign", ["", "!"])
def test_inputs_are_pulled_up_since_an_rp2350_sticks_with_pull_downs(railroad, sign):
    session = railroad("\n".join(WIRED).replace("!GP14", sign + "GP14"))
    assert session.board.pull[14] == 1


def test_only_one_mark_is_written_to_flash_under_a_moving_train_since_that_stalls_the_scan():
    layout = """
        cab 1
        block A start
        track A B
        track C D
        block E
        block F
        turnout T at=D.east normal=E reverse=F
        """
    with settled(layout) as session:
        storage = session.runtime.controller.storage
        written, write = [], storage.write
        play(session, "occupy A\nstart 1 A east")
        storage.write = lambda record, lines: (written.append(record), write(record, lines))
        play(session, "input cab 1 throttle=10\nwait 1")
        play(session, "expect cab 1 moving=yes\nthrow T reverse\nwait 5")
        play(session, "throw T normal\nwait 5\nthrow T reverse\nwait 5\nrefuse save")
        assert written == ["memory"]
        play(session, "input cab 1 throttle=0\nwait 5")
        assert written == ["memory"] * 3  # the turnouts, and then the trains
