"""Contacts that change in mid-stroke, and solenoids that miss."""

import pytest

from blockpost.layout.plan import LEGS, NORMAL, REVERSE
from helpers import play
from sim.test_blame import judged

FORK = """
option clear_delay=1
cab 1
block A start
track A OS
track MAIN END
block SIDING
turnout T1 at=OS.east normal=MAIN reverse=SIDING """
STALL = FORK + "feedback throw=3 timeout=8"
SOLENOID = FORK + "machine=solenoid throw=0.5 pulse=0.3"
ROUTED = SOLENOID + "\nsignal S at=A.east controlled\nexit X at=SIDING.east"


def test_a_stall_motors_contacts_change_long_before_its_blades_arrive(railroad):
    session = railroad(STALL)
    play(session, "throw T1 reverse\nwait 1.8\nexpect turnout T1 position=moving")
    points = session.world.points[0]
    assert (points.contact, points.position) == (REVERSE, None)
    play(session, "until turnout T1 position=reverse within=1.1")
    assert points.position == REVERSE


def test_one_that_was_held_up_is_driven_on_after_its_contacts_close(railroad):
    session = railroad(STALL)
    play(session, "jam T1\nthrow T1 reverse\nwait 5\nunjam T1")
    play(session, "until turnout T1 position=reverse attempts=1 within=2")
    assert session.world.points[0].position == REVERSE


def test_one_that_goes_back_is_driven_all_the_way(railroad):
    session = railroad(STALL)
    play(session, "jam T1\nthrow T1 reverse\nuntil turnout T1 fault=jammed position=normal")
    assert session.world.points[0].position == NORMAL


@pytest.mark.parametrize(
    ("lines", "leg"),
    [
        ("throw T1 reverse\nwait 1.8\nreboot", REVERSE),
        ("throw T1 reverse\nwait 0.6\nreboot", NORMAL),
        ("occupy A\nstart 1 A east\nthrow T1 reverse\nwait 1.8\nreboot", REVERSE),
        ("commission\ncommission turnout T1 motor\nwait 1.8\ncommission off", REVERSE),
    ],
)
def test_a_throw_that_was_cut_short_is_finished_before_its_block_is_clear(railroad, lines, leg):
    session = railroad(STALL.replace("clear_delay=1", "clear_delay=2"))
    play(session, f"{lines}\nuntil block OS occupied=no\nexpect turnout T1 position={LEGS[leg]}")
    assert session.world.points[0].position == leg
    play(session, "wait 1.2\nexpect pins turnout T1 motor=off,off")


def test_so_is_one_whose_chip_was_reset(railroad):
    session = railroad(
        """
        block A
        turnout T1 at=A.east feedback throw=3
        bus BUS i2c sda=GP16 scl=GP17
        chip X mcp23017 bus=BUS
        wire block A detector=!GP2
        wire turnout T1 motor=X.0-1 contacts=!GP3-4
        """
    )
    play(session, "throw T1 reverse\nwait 1.8\nfault reset X\nwait 3")
    play(session, "expect turnout T1 position=reverse")
    assert session.world.points[0].position == REVERSE


def test_no_motor_runs_after_a_tidy_switch_off(railroad):
    play(railroad(STALL), "throw T1 reverse\nwait 5\nreboot\nexpect pins turnout T1 motor=off,off")


def test_a_solenoid_that_missed_stays_until_it_is_asked_again(railroad):
    session = railroad(SOLENOID)
    play(session, "jam T1\nthrow T1 reverse\nwait 2\nunjam T1\nwait 2")
    assert session.world.points[0].position == NORMAL
    play(session, "throw T1 reverse\nexpect turnout T1 position=moving attempts=1\nwait 1")
    assert session.world.points[0].position == REVERSE


def test_a_route_allows_a_second_pulse_and_its_signal_waits_for_it(railroad):
    session = railroad(ROUTED)
    play(session, "jam T1\nroute S X\nwait 2\nunjam T1\nrefuse throw T1 normal\nthrow T1 reverse")
    play(session, "expect signal S clear=no\nwait 1\nexpect signal S clear=yes")
    assert session.world.points[0].position == REVERSE


def test_there_is_no_second_pulse_under_a_train_but_on_sight(railroad):
    play(
        railroad(SOLENOID),
        """
        occupy OS
        refuse throw T1 normal
        expect pins turnout T1 coils=off,off
        throw T1 normal onsight
        expect pins turnout T1 coils=on,off
        """,
    )


def test_a_second_pulse_that_a_train_forestalls_leaves_it_unknown(railroad):
    play(
        railroad(SOLENOID + " recharge=3"),
        """
        wait 3
        throw T1 reverse
        wait 1
        throw T1 reverse
        occupy OS
        wait 4
        expect turnout T1 position=unknown wanted=none
        """,
    )


@pytest.mark.parametrize("machine", ["machine=solenoid feedback", "machine=stall"])
def test_other_machines_that_lie_right_stay(railroad, machine):
    play(railroad(FORK + machine), "throw T1 normal\nexpect turnout T1 position=normal attempts=0")


def test_confirm_corrects_a_belief_for_good_and_puts_a_signal_back(railroad):
    play(
        railroad(ROUTED),
        """
        jam T1
        route S X
        wait 2
        confirm T1 normal
        expect signal S clear=no
        reboot
        expect turnout T1 position=normal
        """,
    )


def test_a_correction_cuts_a_train_that_is_bound_for_the_wrong_track(railroad):
    play(
        railroad(SOLENOID),
        """
        jam T1
        throw T1 reverse
        wait 1
        place T A east
        start 1 A east
        input cab 1 throttle=15
        until cab 1 front=OS
        expect cab 1 blocks=A,OS,SIDING
        confirm T1 normal
        expect cab 1 speed=0
        until train T blocks=MAIN
        """,
    )


@pytest.mark.parametrize(("again", "causes"), [("wait 0", 1), ("throw T1 reverse", 0)])
def test_a_miss_is_beyond_the_controller_only_until_the_next_pulse(again, causes):
    lines = "fault jam T1; throw T1 reverse; wait 1; mend all; " + again
    lines += "; wait 1; place X SIDING west; take 1 SIDING west; input cab 1 throttle=15"
    violations, found = judged(lines, SOLENOID)
    assert (violations, list(found)) == ([], ["turnout_without_contacts"] * causes)


@pytest.mark.parametrize("stuck_s", [0.05, 0.1, 0.3, 1, 1.4, 2, 2.5, 2.9, 3.1])
def test_one_that_sticks_for_a_moment_is_home_before_it_is_proven(railroad, stuck_s):
    session = railroad(STALL)
    play(session, f"jam T1\nthrow T1 reverse\nwait {stuck_s}\nunjam T1")
    play(session, "until turnout T1 position=reverse attempts=1 within=4")
    assert session.world.points[0].position == REVERSE


HALF_THROWN = "wait 3\nthrow T1 reverse\nwait 1.7\n"
ON_A_CHIP = """
block A
turnout T1 at=A.east feedback throw=3
bus BUS i2c sda=GP16 scl=GP17
chip X mcp23017 bus=BUS
wire block A detector=!GP2
wire turnout T1 motor=X.0-1 contacts=!GP3-4
"""


@pytest.mark.parametrize("cut", ["isolate T1\nreboot", "reboot\nisolate T1\nreboot"])
def test_one_that_was_isolated_and_cut_short_is_unknown_until_thrown(railroad, cut):
    session = railroad(STALL)
    unknown = "\nwait 5\nexpect turnout T1 position=unknown\nexpect pins turnout T1 motor=off,off"
    for lines in (HALF_THROWN + cut, "isolate T1 off", "reboot", "option slow=14\napply"):
        play(session, lines + unknown)
    assert "cut short" in " ".join(session.order("why turnout T1"))
    play(session, "throw T1 reverse\nwait 6\nreboot\nexpect turnout T1 position=reverse")
    assert session.world.points[0].position == REVERSE


@pytest.mark.parametrize("lines", ["isolate T1\nwait 3", "wait 3\nisolate T1"])
def test_one_that_is_isolated_and_home_is_believed(railroad, lines):
    cab = "occupy A\nstart 1 A east\n"
    play(railroad(STALL), f"{cab}{HALF_THROWN}{lines}\nreboot\nexpect turnout T1 position=reverse")


@pytest.mark.parametrize("before", ["", "occupy A\nstart 1 A east\n"])
def test_apply_does_not_end_the_drive_at_power_up(railroad, before):
    session = railroad(STALL)
    play(session, before + HALF_THROWN + "reboot\nwait 0.1\noption slow=14\napply\nwait 4")
    assert session.world.points[0].position == REVERSE
    play(session, "wait 2\nreboot\nexpect pins turnout T1 motor=off,off")


@pytest.mark.parametrize("then", ["mend all\nreboot", "reboot\nwait 5\nmend all"])
def test_a_throw_that_a_chip_cut_short_is_not_forgotten_in_a_power_cut(railroad, then):
    session = railroad(ON_A_CHIP)
    play(session, f"{HALF_THROWN}fault reset X\nfault silent X\nwait 5\n{then}\nwait 6")
    play(session, "expect turnout T1 position=reverse")
    assert session.world.points[0].position == REVERSE


@pytest.mark.parametrize("throw_s", [1, 2, 3])
def test_one_that_is_on_time_takes_no_longer_than_throw(railroad, throw_s):
    session = railroad(f"{FORK}feedback throw={throw_s}")
    play(session, f"throw T1 reverse\nuntil turnout T1 position=reverse within={throw_s}")


def test_contacts_that_lose_their_feedback_are_warned_of(railroad):
    session = railroad(ON_A_CHIP)
    assert "warning" not in " ".join(session.order("check"))
    session.order("turnout T1 at=A.east throw=4")
    for command in ("check", "apply"):
        assert "turnout T1 are wired but ignored" in " ".join(session.order(command))
