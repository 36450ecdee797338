"""Each safety rule is broken in turn. The verifier must object, on a layout that it else proves."""

import pytest

from blockpost.layout.table import NONE
from blockpost.logic.route_blocks import DROPPED
from blockpost.logic.rulebook import (
    FLASHING_RED,
    FREE,
    HELD,
    MAX,
    RED,
    SLOW,
    YELLOW,
)
from mutants.breakages import (
    answers,
    around,
    as_if_standing,
    built_without,
    excuses,
    limit_under,
    no_guard,
    no_wait,
    overlooks,
)
from mutants.verdicts import Case, assert_caught, assert_proved

ONE = "cab 1; block A start; "
TWO = "cab 1; cab 2; block A start; block Z start; "
FORK = "block M start; block S; turnout T at=OS.east normal=M reverse=S"
LAYOUTS = {
    "row": (2, TWO + "track A B Z; signal S at=A.east"),
    "single": (2, TWO + "track A B C Z; single S blocks=B,C"),
    "diamond": (2, TWO + "track A X; track Z Y; crossing K blocks=X,Y"),
    "cut": (3, TWO + "cab 3; block B start; track A B C Z"),
    "fork": (1, ONE + f"track A OS; {FORK} feedback"),
    "blind fork": (1, ONE + f"track A OS; {FORK}"),
    "wye leg": (1, ONE + "block P polarity; block Z start; track A P; join P.east Z.east"),
    "lock": (1, ONE + f"track A OS; {FORK} feedback; lock L turnout=T west=A east=M"),
    "route": (
        1,
        ONE + "track A B C OS; block M; block S; turnout T at=OS.east normal=M reverse=S feedback;"
        "signal H at=A.east controlled; exit XM at=M.east",
    ),
    "platform": (
        1,
        ONE + "track A B C; signal E at=A.east controlled; signal W at=C.west controlled;"
        "exit XE at=B.east; exit XW at=B.west",
    ),
}


def _drop_the_tail(real, following, cab):
    real(following, cab)
    tail = cab.train.tail
    following._trains.leave(cab.train, following._holds.before[tail])
    following._holds.free(tail)


def _steal(real, lookout, leaving, cab):
    """Only one cab does, and from under a train, or the two would snatch a block for ever."""
    reason = real(lookout, leaving, cab)
    entered = lookout._entered[lookout._track.beyond[leaving] >> 1]
    return FREE if (reason, cab) == (HELD, 0) and entered else reason


def _allow_conflicts(monkeypatch):
    answers("route_setting.RouteSetting._test", ())(monkeypatch)
    no_guard("LOCKED")(monkeypatch)


# fmt: off
MUTANTS = {
    "an occupied block is connected": ("row", "false_proceed", overlooks("OCCUPIED")),
    "a block in use is connected":
        ("row", "two_cabs_on_train", around("lookout.Lookout.look", _steal)),
    "red does not stop a train": ("row", "collision", limit_under(RED, SLOW)),
    "flashing red does not stop a train": ("fork", "off_the_end", limit_under(FLASHING_RED, MAX)),
    "the tail is given up while occupied":
        ("row", "block_given_up", around("following.Following.enter", _drop_the_tail)),
    "two cabs couple to one cut":
        ("cut", "two_cabs_on_train", answers("lookout.Lookout.coupler", NONE)),
    "no dead time": ("row", "two_cabs_on_block", no_wait("relays")),
    "a wayside signal has no red": ("row", "false_proceed", around(
        "signals.Signals._aspect_of", lambda real, *args: min(real(*args), YELLOW))),
    "no head-block claim": ("single", "opposed_on_single_track", no_guard("OPPOSED")),
    "no diamond exclusion": ("diamond", "false_proceed", no_guard("DIAMOND")),
    "a turnout set against is passed": ("fork", "false_proceed", overlooks("AGAINST")),
    "a moving turnout counts as proven": ("fork", "false_proceed", around(
        "track.Track.set_lie", lambda real, track, t, lie: lie < 0 or real(track, t, lie))),
    "no time to throw": ("blind fork", "false_proceed", no_wait("throw")),
    "no detector locking": ("fork", "turnout_moved_under_train", excuses("occupied")),
    "no locking by a moving cab": ("fork", "turnout_moved_under_train", excuses("moving")),
    "a moving train is reversed":
        ("fork", "opposed_polarity", as_if_standing(turning=True)),
    "no polarity relay":
        ("wye leg", "false_proceed", built_without("feeds.Feeds", "block", "polarity")),
    "the cab's polarity is never changed":
        ("wye leg", "opposed_polarity", answers("lookout.Lookout.suits", True)),
    "polarity is changed across a gap":
        ("wye leg", "opposed_polarity", answers("turning.Turning.inside", True)),
    "a padlock stops nothing": ("lock", "false_proceed", no_guard("BY_HAND")),
    "a signal at stop holds no cab": ("route", "false_proceed", no_guard("SIGNAL")),
    "a braking train loses the block ahead": ("route", "overrun", as_if_standing(turning=False)),
    "a reversed train slips past a signal":
        ("platform", "false_proceed", answers("turning.Turning.unpassed_signal", NONE)),
    "no route locking": ("route", "route_not_held", answers("turnouts.Turnouts.lock_on", "")),
    "no approach locking": ("route", "route_not_held", no_wait("route_release")),
    "a route unlocks ahead of its train": ("route", "route_not_held", around(
        "routes.Routes.give_up", lambda real, routes, signal, _: real(routes, signal, DROPPED))),
    "a route clears over a train":
        ("route", "false_proceed", answers("route_blocks.RouteBlocks.hindrance", FREE)),
    "a route clears before its points are proved": ("route", "false_proceed", around(
        "route_points.RoutePoints.prove", lambda real, *args: real(*args) or True)),
    "opposing routes are set": ("platform", "conflicting_routes", _allow_conflicts),
}
# fmt: on


def case(layout):
    """These rules need no switching, and following it would take several times as long."""
    trains, text = LAYOUTS[layout]
    return Case(text, trains, moves=0)


# Three trains take too long to prove here; their scenario must still pass on the unbroken logic.
@pytest.mark.parametrize("layout", [name for name, (trains, _) in LAYOUTS.items() if trains < 3])
def test_the_unbroken_logic_is_proved(layout):
    assert_proved(case(layout))


@pytest.mark.parametrize("mutant", MUTANTS)
def test_a_broken_rule_gives_a_scenario_that_fails_until_it_is_mended(mutant, tmp_path):
    layout, kind, breakage = MUTANTS[mutant]
    assert_caught(case(layout), kind, breakage, tmp_path)
