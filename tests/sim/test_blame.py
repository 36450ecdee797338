"""A violation is set apart only for a cause that bears on it."""

import pytest

from blockpost.layout.table import NONE
from blockpost_host.scenario.runner import perform
from blockpost_host.sim.record import Record
from helpers import settled
from mutants.breakages import answers, overlooks

LINE = """
option clear_delay=1
cab 1 top=60
cab 2 top=60
block A start
block B start length=200
block OS length=200
track A B OS
track C D
block C start
block S
turnout T at=OS.east normal=C reverse=S throw=0.5 timeout=1
"""
RUN = "place X A east; start 1 A east; input cab 1 throttle=40"


def judged(lines, layout=LINE, meddle=lambda session: None):
    session = settled(layout)
    record = Record(session, [])
    for line in lines.split(";"):
        perform(session, line)
        record.sample()
    meddle(session)
    for _ in range(160):
        session.advance(500)
        record.sample()
    report = record.summary()
    return [v["kind"] for v in report["violations"]], {v["cause"] for v in report["unpreventable"]}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (f"place P C east engine=no; fault dead C; wait 2; {RUN}", "dead_detector"),
        ("place P OS east length=99; fault dead OS; wait 2; throw T reverse", "dead_detector"),
        (f"place P C east engine=no cars=unseen; {RUN}", "unseen_cars"),
        (f"fault jam T; throw T reverse; wait 1; {RUN}", "turnout_without_contacts"),
        (
            "occupy A; start 1 A east; fault silent OUT; release 1; start 2 A east; mend all",
            "frozen_outputs",
        ),
        (
            "place X C east at=300; start 1 C east; input cab 1 throttle=15; wait 2;"
            "fault uncouple X; wait 5; direction 1 west",
            "parted_train",
        ),
        (f"place CARS OS west at=3 engine=no; throw T reverse; wait 1; {RUN}", "overhang"),
    ],
)
def test_what_defeats_any_controller(lines, cause):
    assert judged(lines) == ([], {cause})


@pytest.mark.parametrize(
    "fault", ["dead S", "stuck D", "flicker C", "unseen X", "jam T", "silent OUT", "uncouple X"]
)
def test_a_fault_elsewhere_excuses_nothing(fault):
    def overdrive(session):
        session.world.push = lambda end: 40.0  # as if no limit were obeyed
        session.world.locate(session.world.trains[0])

    assert judged(f"place X A east; fault {fault}", meddle=overdrive) == (["off_the_end"], set())


def test_a_dead_detector_in_mid_train_excuses_nothing():
    lines = "place X C east at=100 length=400; start 1 B west; fault dead OS; wait 2"
    assert judged(lines, meddle=lambda session: session.world.points[0].push(1)) == (
        ["turnout_moved_under_train"],
        set(),
    )


def test_a_tail_that_was_let_go_while_hidden_excuses_only_a_cab_that_forestalls(monkeypatch):
    row = "option clear_delay=1\ncab 1\ncab 2\nblock A start\nblock C start\ntrack A B C"
    lines = "place X C east at=100 length=300; start 1 C east; fault dead B; wait 2; mend all;"
    lines += "place Y A east at=300; start 2 A east"
    assert judged(lines + "; input cab 2 forestall=on", row) == ([], {"dead_detector"})
    overlooks("OCCUPIED")(monkeypatch)
    assert judged(lines, row) == (["two_cabs_on_train"], set())


SIGNALLED = "cab 1\nblock A start\nblock B length=3000\ntrack A B C\n"
SIGNALLED += "signal G at=A.east controlled\nexit E at=C.east"


def test_a_signal_passed_at_stop_is_seen():
    def overdrive(session):
        session.world.push = lambda end: 8.0
        session.world.locate(session.world.trains[0])

    assert judged("place X A east", SIGNALLED, overdrive) == (["passed_at_stop"], set())


def test_a_signal_passed_just_after_reversing_is_seen(monkeypatch):
    layout = "option keep=1\ncab 1\nblock A stop=clear\nblock B start\ntrack A B C\n"
    layout += "signal G at=A.east controlled\nexit E at=C.east"
    lines = "place X B west; start 1 B west; input cab 1 throttle=15; until train X blocks=A;"
    lines += "input cab 1 throttle=0; wait 15; direction 1 east; input cab 1 throttle=15"
    assert judged(lines, layout) == ([], set())
    answers("turning.Turning.unpassed_signal", NONE)(monkeypatch)
    assert judged(lines, layout) == (["passed_at_stop"], set())


def test_a_proceed_aspect_toward_a_train_is_seen():
    def blind(session):
        session.harness.forced[1] = False  # with no fault to account for it
        perform(session, "place P B east engine=no")

    lines = "place X A east; start 1 A east; route G E; input cab 1 throttle=3"
    assert judged(lines, SIGNALLED, blind) == (["false_clear"], set())


def test_a_false_entry_puts_the_signal_back_before_the_train():
    lines = "place X A east; start 1 A east; route G E; input cab 1 throttle=8; wait 1"
    assert judged(lines + "; fault stuck B for=0.5", SIGNALLED) == ([], {"false_entry"})


def test_a_block_that_fills_before_a_standing_train_excuses_nothing():
    def overdrive(session):
        session.world.push = lambda end: 8.0
        session.world.locate(session.world.trains[0])

    lines = "place X A east; start 1 A east; route G E; fault stuck B"
    assert judged(lines, SIGNALLED, overdrive) == (["passed_at_stop"], set())


def throw_regardless(session):
    session.world.points[0].push(1)


def test_a_train_that_vanishes_is_owed_its_blocks_until_its_cab_lets_go():
    lines = "place X B east length=99; start 1 B east; input cab 1 throttle=15;"
    lines += "until train X blocks=OS; input cab 1 throttle=0; wait 3; fault dead OS; wait 3"
    assert judged(lines, meddle=throw_regardless) == (["turnout_moved_under_train"], set())
    for ending in ("release 1", "fault power"):
        assert judged(f"{lines}; {ending}", meddle=throw_regardless) == ([], {"dead_detector"})


@pytest.mark.parametrize(
    ("keep", "verdict"), [(0, ([], {"unseen_cars"})), (1, (["turnout_moved_under_train"], set()))]
)
def test_unseen_cars_in_a_kept_block_excuse_nothing(keep, verdict):
    lines = "place X B east length=180 cars=unseen; start 1 B east; input cab 1 throttle=15;"
    lines += "until train X blocks=OS; until train X blocks=OS,C; wait 3; input cab 1 throttle=0;"
    assert judged(lines + "wait 3", f"{LINE}option keep={keep}", throw_regardless) == verdict


def overdrive_east(session):
    session.world.push = lambda end: 40.0 if end & 1 else -40.0
    session.world.locate(session.world.trains[0])


def test_a_train_that_comes_round_and_hits_its_own_cars_is_not_excused():
    lines, oval = "place X A east; fault uncouple X", "track A B C A"
    assert judged(lines, oval, overdrive_east) == (["collision"], set())


def overdrive_west(session):
    session.world.push = lambda end: -40.0 if end & 1 else 40.0
    session.world.locate(session.world.trains[0])


ROW = "option clear_delay=1 longest=9000\ncab 1\nblock B start\ntrack A B C D E F"
LEAVE = "place X B east; start 1 B east; fault uncouple X; input cab 1 throttle=30; until train X"
STAND = "input cab 1 throttle=0; wait 3"


@pytest.mark.parametrize(
    ("lines", "verdict"),
    [
        (f"{LEAVE} blocks=C; {STAND}", ([], {"parted_train"})),
        (f"{LEAVE} blocks=C; {STAND}; uncouple 1", (["collision"], set())),
        (f"{LEAVE} blocks=E; {STAND}", (["collision"], set())),
    ],
    ids=["next block", "given up", "two clear blocks away"],
)
def test_cars_that_the_controller_saw_apart_from_their_train_excuse_nothing(lines, verdict):
    assert judged(lines, ROW, overdrive_west) == verdict


def test_a_reversal_that_trusts_a_train_with_a_gap_in_it_is_blamed(monkeypatch):
    lines = f"{LEAVE} blocks=E; {STAND}; direction 1 west; input cab 1 throttle=60"
    assert judged(lines, ROW) == ([], set())
    answers("turning.Turning._suspect", None)(monkeypatch)  # as the first release had it
    assert judged(lines, ROW) == (["collision"], set())


def test_a_dropout_shorter_than_the_clear_delay_excuses_nothing():
    lines = "place P OS east length=99; fault dead OS"
    slow = LINE.replace("clear_delay=1", "clear_delay=5")
    assert judged(lines, slow, throw_regardless) == (["turnout_moved_under_train"], set())
    assert judged(lines + "; wait 5", slow, throw_regardless) == ([], {"dead_detector"})


@pytest.mark.parametrize(
    ("keep", "verdict"), [(0, ([], {"unseen_cars"})), (1, (["off_the_end"], set()))]
)
def test_unseen_cars_that_lead_within_the_kept_blocks_excuse_nothing(keep, verdict):
    layout = f"option keep={keep}\ntrack A B"
    assert judged("place X B east; fault unseen X", layout, overdrive_west) == verdict


def test_overhang_excuses_nothing_on_plain_track():
    lines = "place X A east; place CARS C east at=197 engine=no"
    assert judged(lines, "track A B C", overdrive_east) == (["collision"], set())


@pytest.mark.parametrize(
    ("hidden", "verdict"),
    [
        ("fault unseen X", ([], {"unseen_cars"})),
        ("wait 0", (["turnout_moved_under_train"], set())),
    ],
)
def test_without_bias_cars_proved_absent_stay_hidden_until_their_block_has_power(hidden, verdict):
    lines = f"place X B east length=180; start 1 B east; vacant all; {hidden};"
    lines += "input cab 1 throttle=15; until train X blocks=OS; until train X blocks=OS,C; wait 3;"
    lines += "input cab 1 throttle=0; wait 3; mend all"
    assert judged(lines, LINE + "option bias=no", throw_regardless) == verdict


@pytest.mark.parametrize(
    ("throttle", "verdict"), [(1, ([], {"dead_detector"})), (0, (["collision"], set()))]
)
def test_hidden_cars_that_show_again_are_excused_only_before_a_moving_train(throttle, verdict):
    lines = "place X B east; place P C east engine=no; fault dead C; wait 2; start 1 B east;"
    lines += f"input cab 1 throttle={throttle}; wait 2; mend all; wait 1"
    assert judged(lines, ROW, overdrive_east) == verdict
