"""Each way in which the first release lost track of trains and stock is put back in turn.

Its verifier proved them all. This one must object, and by the story that the fault is about.
"""

import pytest

from blockpost.layout.table import NONE
from blockpost.logic.rulebook import CALL_ON, SHUNT_ROUTE
from blockpost.logic.stock import SEEN, SUSPECT
from mutants.breakages import answers, around
from mutants.verdicts import Case, assert_caught, assert_proved

ONE = "cab 1; block A start; "
CASES = {
    "line": Case(ONE + "track A B C D"),
    "siding": Case(ONE + "track A B C", 2),
    "short trains": Case(ONE + "option longest=500; track A B C", moves=1),
    "pair": Case("cab 1; cab 2; block A start; block B start; track A B", 2, moves=0),
    "diamond": Case(ONE + "track A B; block X; crossing K blocks=A,X", 2, moves=0),
    "call-on": Case(ONE + "track A B; signal S at=A.east controlled; exit E at=B.east", 2, 0),
    "unseen cars": Case(ONE + "option keep=1; track A B C", moves=0),
}


def _forget_on_leaving(real, following, cab):
    left = cab.train.front
    real(following, cab)
    following._stock.remove(left, SEEN)


def _forget_on_entering(real, following, cab):
    """The block became the train's own, and with that the cars in it."""
    real(following, cab)
    following._stock.remove(cab.train.front, SEEN)


def _connect_call_on(real, lookout, leaving, cab):
    reason = real(lookout, leaving, cab)
    return SHUNT_ROUTE if reason == CALL_ON else reason


def _join_anything(real, taking, exits):
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(taking._roster, "parked_in", lambda block: NONE)
        return real(taking, exits)


def _cars_never_lead(real, trains, train):
    real(trains, train)
    train.leads = 0


def _park_without_doubt(real, roster, record):
    real(roster, record)
    for block in record[3]:
        roster._stock.remove(block, SUSPECT)


# The case, the violation, steps that its story must have, and the breakage.
# fmt: off
MUTANTS = {
    "stock ahead of a standing train is taken for the train": (
        "line", "false_proceed", ["has cars put ahead"],
        answers("following.Following._filled", None)),
    "cars that a train has crept up to are forgotten": (
        "line", "false_proceed", ["forestalls", "enters"],
        around("following.Following.enter", _forget_on_entering)),
    "cars that a train has backed away from are forgotten": (
        "siding", "false_proceed", ["forestalls", "is reversed"],
        around("following.Following.enter", _forget_on_leaving)),
    "reversing over a gap shows proceed": (
        "line", "false_proceed", ["leaves cars", "is reversed"],
        answers("turning.Turning._suspect", None)),
    "a release ends the doubt about a gap": (
        "line", "false_proceed", ["leaves cars", "is released"],
        around("roster.Roster.park", _park_without_doubt)),
    "there is no parted alarm": (
        "short trains", "parted_unnoticed", ["leaves cars"],
        answers("alarms.Alarms.check_parting", None)),
    "a shunt route connects an occupied block": (
        "call-on", "parked_train_powered", ["route S E shunt"],
        around("lookout.Lookout.look", _connect_call_on)),
    "a train that is started on a diamond ignores stock across it": (
        "diamond", "false_proceed", ["is put in X"],
        answers("diamonds.Diamonds.stock_across", NONE)),
    "start joins a remembered train on behind": (
        "pair", "parked_train_powered", ["is released", "starts"],
        around("taking.Taking._joined", _join_anything)),
    "unseen cars have no guard at the start": (
        "unseen cars", "block_given_up", ["from"],
        answers("taking.Taking.kept_behind", [])),
    "unseen cars have no guard when they lead": (
        "unseen cars", "false_proceed", ["is reversed"],
        around("trains.Trains.turn", _cars_never_lead)),
}
# fmt: on


@pytest.mark.parametrize("case", CASES)
def test_the_present_logic_is_proved(case):
    assert_proved(CASES[case])


@pytest.mark.parametrize("mutant", MUTANTS)
def test_a_fault_of_the_first_release_is_caught(mutant, tmp_path):
    case, kind, story, breakage = MUTANTS[mutant]
    trace = assert_caught(CASES[case], kind, breakage, tmp_path)
    assert all(any(words in step for step in trace) for words in story), trace
