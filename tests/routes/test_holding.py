"""Trains that a controlled signal holds although their cab has the block beyond it."""

import subprocess

import pytest

from blockpost_host.emulator.runtimes.micropython import find_interpreter, interpreter_environment
from helpers import SCENARIOS, play, settled

PLAN = """
cab 1 accel=50 brake=50
cab 2
block C start
block E start
track A B C D E
signal S at=B.east controlled
exit X at=D.east
"""
ARRIVE = "occupy C\nstart 1 C west\noccupy B\nvacate C\n"
REVERSE = "\ndirection 1 east\nwait 1\n"
HELD = "rule 1F: signal S is at stop, and the cab still holds the track beyond it; "
NO_USE_WAITING = HELD + "waiting will not free that, so forestall, or draw further back"


def test_a_fading_block_holds_the_train_only_until_it_clears():
    with settled(PLAN) as s:
        play(s, ARRIVE + REVERSE + "route S X\nexpect cab 1 blocks=B,C limit=0")
        assert s.order("why cab 1") == [HELD + "wait for that to clear"]
        play(s, "wait 5\nexpect cab 1 front=B blocks=B,C limit=max")


def test_a_route_clears_over_a_block_that_is_only_kept_by_the_train_that_is_to_take_it():
    with settled(PLAN + "option keep=1") as s:
        play(s, ARRIVE + "wait 6" + REVERSE + "wait 60\nexpect cab 1 limit=0")
        assert s.order("why cab 1")[0] == HELD + "set a route from it"
        play(s, "route S X\nexpect signal S clear=yes\nexpect cab 1 blocks=B,C,D limit=max")
        play(s, "occupy C\nexpect signal S clear=no\nexpect cab 1 front=C lead=D limit>=15")


def test_without_bias_a_block_that_the_train_had_left_does_not_carry_it_past(railroad):
    s = railroad(PLAN + "option bias=no")
    play(s, "place T C west length=100\nstart 1 C west\nvacant all\ninput cab 1 throttle=30")
    play(s, "until cab 1 front=B\nuntil block C detector=off\ninput cab 1 throttle=0\nwait 9")
    play(s, REVERSE + "input cab 1 throttle=30")
    for _ in range(5):
        play(s, "expect cab 1 front=C blocks=B,C limit=0 speed=0\nwait 0.1")
        assert s.order("why cab 1") == [NO_USE_WAITING]


def test_without_bias_a_train_that_stopped_across_the_signal_may_draw_back():
    with settled(PLAN + "option bias=no") as s:
        play(s, "place T C west length=200\nstart 1 C west\nvacant all\ninput cab 1 throttle=30")
        play(s, "until cab 1 front=B\ninput cab 1 throttle=0\nwait 9")
        play(s, REVERSE + "input cab 1 throttle=30\nuntil cab 1 front=D within=60")


def test_no_one_gives_way_to_a_train_that_is_held():
    with settled(
        PLAN.replace("C start", "C start polarity") + "block B polarity\noption keep=1"
    ) as s:
        play(s, ARRIVE + "wait 6" + REVERSE + "occupy E\nstart 2 E west\nwait 1")
        play(s, "expect cab 1 blocks=B,C limit=0\nexpect cab 2 blocks=E,D")


def test_why_names_the_pulled_route_of_a_train_that_was_called_on():
    with settled((SCENARIOS / "routes" / "call-on.layout").read_text()) as s:
        play(s, "occupy A B\nstart 1 A east\nroute S E shunt\nswitching 1 on")
        play(s, "input cab 1 throttle=15 forestall=on\ninput cab 1 forestall=off\nwait 3")
        play(s, "pull S\nexpect cab 1 blocks=A,B moving=yes")
        why = s.order("why cab 1")[0]
        assert "signal S is at stop" in why and "is pulled, and releases in 30 s" in why


HOLD = """
import micropython, sys
from blockpost.layout.build import Builder
from blockpost.logic.railroad import Railroad

def main():
    railroad = Railroad(Builder(sys.argv[1].split("\\n")).run().plan)
    cab, detect = railroad.cabs.all[0], railroad.occupancy.detect
    b, c = railroad.plan.blocks.find("B"), railroad.plan.blocks.find("C")

    def wait():
        for _ in range(3):
            railroad.settle()
            railroad.timers.now += 6000

    detect(c, 1)
    wait()
    railroad.taking.start(cab, c, 0)
    wait()
    railroad.coupling.advance(cab, b)
    detect(b, 1)
    detect(c, 0)
    wait()
    railroad.orders.direct(cab, 1)
    wait()
    micropython.heap_lock()
    railroad.cabs.wake(cab)
    wait()
    micropython.heap_unlock()
    print(cab.train.front == c, cab.limit)

main()
"""


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_holding_a_reversed_train_allocates_nothing(runtime):
    command = [find_interpreter(), "-c", HOLD, PLAN + "option keep=1"]
    done = subprocess.run(command, capture_output=True, text=True, env=interpreter_environment())
    assert done.stdout.split() == ["True", "0"], done.stdout + done.stderr
