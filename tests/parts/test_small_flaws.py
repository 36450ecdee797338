"""Contacts that bounce, relays that lag, and motors that do not start at once."""

import pytest

from helpers import mistakes, play

LINE = "option clear_delay=1\nblock A start\ntrack A B C\n"
PACK = """
option clear_delay=1
cab 1
block A start
track A B
wire cab 1 limits=GP0-2 polarity=GP7
wire block A detector=!GP3 relays=GP4
wire block B detector=!GP5 relays=GP6
"""


def test_a_button_that_bounces_is_pressed_once(railroad):
    session = railroad(LINE + "cab 1")
    play(session, "input cab 1 start=on\ninput cab 1 start=off")
    assert sum("start refused" in line for line in session.order("log")) == 1


def test_a_tap_that_is_shorter_than_a_bounce_is_not_left_held(railroad):
    session = railroad(LINE + "cab 1")
    session.harness.work("system", 0, "stop", "on")
    session.advance(4)
    play(session, "input system stop=off\nexpect system stopped=yes\nresume")


def test_a_contact_that_bounces_proves_its_turnout_once(railroad):
    session = railroad(LINE + "turnout T1 at=C.east feedback machine=none")
    play(session, "input turnout T1 lever=reverse\nwait 3")
    shown = [line.split("=")[1] for line in session.order("log") if "T1 position" in line]
    assert shown == ["normal", "unknown", "reverse"]


def test_a_packs_slow_reversing_relay_moves_with_no_power_on(railroad):
    session = railroad(PACK)
    play(session, "place T B east\ntake 1 B east")
    play(session, "input cab 1 throttle=10")
    session.order("direction 1 west")
    pushes = set()
    for _ in range(100):
        session.advance(1)
        pushes.add(session.world.push(2))
    assert pushes == {0, 10}


@pytest.mark.parametrize("mph", [1, 3, 15])
def test_a_curve_can_start_past_a_motors_dead_zone(railroad, mph):
    session = railroad(LINE + "cab 1 curve=0:15,3:18,15:35")
    play(session, f"place T A east\nstart 1 A east\ninput cab 1 throttle={mph}\nwait 2")
    play(session, f"expect train T speed={mph}\ninput cab 1 throttle=0\nwait 2")
    assert session.harness.on(session.harness.leads("cab", 0, "pwm")[0]) == 0


@pytest.mark.parametrize("curve", ["3:18,0:10", "0:20,3:18", "0:100", "0:10,0:12"])
def test_a_curve_must_still_rise(curve):
    assert ["curve=" in cause for _, cause in mistakes("cab 1 curve=" + curve)] == [True]
