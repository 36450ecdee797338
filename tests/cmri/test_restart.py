"""A node answers only some time after power-up or `apply`. That must change nothing."""

import pytest

from helpers import play, settled

LAYOUT = """
option clear_delay=0.1
block W
block MAIN
block LOOP
turnout T at=W.east normal=MAIN reverse=LOOP throw=0.5
bus L uart tx=GP4 rx=GP5
bus I i2c sda=GP16 scl=GP17
chip N smini bus=L
chip X mcp23017 bus=I
wire block W detector=GP6
wire block MAIN detector=N.0
wire block LOOP detector=N.1
wire turnout T motor=N.24-25 lever=N.2
wire system resume=N.3
"""
APPLY = "option slow=16\napply"


@pytest.mark.parametrize(
    "runtime, restart",
    [("cpython", "reboot"), ("cpython", APPLY), ("micropython", APPLY)],
    indirect=["runtime"],
)
def test_a_turnout_without_contacts_is_still_known_under_a_train(railroad, restart):
    session = railroad(LAYOUT)
    play(session, f"throw T reverse\nwait 1\noccupy W\n{restart}\nwait 1")
    play(session, "expect turnout T position=reverse fault=none")


def test_a_turnout_is_not_thrown_on_a_node_that_has_never_answered():
    with settled(LAYOUT) as session:
        play(session, "fault silent N\nreboot\nwait 1\nrefuse throw T reverse")
        play(session, "expect block W occupied=yes\nmend all\nwait 1.5\nthrow T reverse")


def test_a_lever_that_is_found_reversed_throws_nothing():
    with settled(LAYOUT.replace("motor=N.24-25", "motor=GP7-8")) as session:
        play(session, "input turnout T lever=reverse\nwait 1\nthrow T normal\nwait 1")
        play(session, f"{APPLY}\nwait 1\nexpect turnout T position=normal")
        play(session, "input turnout T lever=normal\ninput turnout T lever=reverse\nwait 1")
        play(session, "expect turnout T position=reverse")


@pytest.mark.parametrize(
    "runtime, pin, upset",
    [
        ("cpython", "N.3", APPLY),
        ("micropython", "N.3", "fault silent N for=0.5"),
        ("cpython", "X.0", "fault silent X for=0.5"),
    ],
    indirect=["runtime"],
)
def test_a_stuck_resume_button_does_not_undo_a_stop(railroad, pin, upset):
    session = railroad(LAYOUT.replace("resume=N.3", f"resume={pin}"))
    play(session, f"input system resume=on\nstop\n{upset}\nwait 2\nexpect system stopped=yes")
    play(session, "input system resume=off\ninput system resume=on\nexpect system stopped=no")
