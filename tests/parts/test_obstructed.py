"""A block's `obstructed` input."""

import pytest

from helpers import play

LINE = """
option clear_delay=2 stop=clear
cab 1
block A start
track A B C D E
"""
ROUTED = LINE + "signal S at=A.east controlled\nexit X at=C.east overlap=D"
RUN = "place T A east\nstart 1 A east\ninput cab 1 throttle=15\nwait 2\n"


def test_a_train_bound_for_it_is_cut_and_goes_on_when_it_is_back(railroad):
    session = railroad(LINE)
    play(session, RUN + "input block B obstructed=on")
    play(session, "expect cab 1 speed=0 aspect=flashing_red alarm=off\nwait 1")
    play(session, "expect block B obstructed=yes occupied=no cab=none")
    assert "block B is obstructed" in session.order("why cab 1")[0]
    play(session, "input block B obstructed=off\nuntil cab 1 front=B")


@pytest.mark.parametrize("control", ["forestall=on", "switching=on forestall=on"])
def test_no_control_takes_a_train_toward_it_but_it_can_back_away(railroad, control):
    session = railroad(LINE)
    play(session, RUN + "input block C obstructed=on\nexpect cab 1 aspect=flashing_yellow")
    play(session, f"until cab 1 front=B\nwait 2\ninput cab 1 {control}\nwait 2")
    play(session, "expect cab 1 speed=0 limit=0\ndirection 1 west\nuntil train T speed>=2 within=5")


def test_nor_toward_one_whose_turnout_lies_against_it(railroad):
    play(
        railroad("cab 1\nblock A start\nblock B\nturnout T1 at=B.west reverse=A feedback"),
        "occupy A\nstart 1 A east\ninput block B obstructed=on\ninput cab 1 forestall=on\n"
        "expect cab 1 limit=0",
    )


def test_it_cuts_a_train_that_is_in_it_but_not_one_that_has_left(railroad):
    session = railroad(LINE)
    play(session, RUN + "until cab 1 front=B\ninput block A obstructed=on\nexpect cab 1 speed=0")
    assert "block A is obstructed" in " ".join(session.order("why cab 1"))
    play(session, "input block A obstructed=off\nuntil block A detector=off")
    play(session, "input block A obstructed=on\nexpect cab 1 speed=15")


@pytest.mark.parametrize("block", ["B", "C", "D"])
def test_it_holds_the_signal_of_a_route_or_of_its_overlap(railroad, block):
    session = railroad(ROUTED)
    play(session, f"route S X\ninput block {block} obstructed=on\nexpect signal S clear=no")
    assert "is obstructed" in " ".join(session.order("why signal S"))
    play(session, f"input block {block} obstructed=off\nexpect signal S clear=yes")


def test_it_is_found_at_power_up_and_no_train_starts_in_it(railroad):
    play(railroad(LINE), "occupy A\ninput block A obstructed=on\nreboot\nrefuse start 1 A east")


def test_wire_gives_every_cab_the_input_that_one_has_but_not_every_block(main, tmp_path):
    path = tmp_path / "line.layout"
    path.write_text(LINE + "cab 2\nwire block C obstructed=GP2\nwire cab 1 overload=!GP3\n")
    assert main(["wire", str(path), "--write"]) == 0
    assert [path.read_text().count(key) for key in ("obstructed=", "overload=")] == [1, 2]
