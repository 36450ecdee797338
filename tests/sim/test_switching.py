"""The people switch, park and restart as the manual says, and any rescue is a finding."""

import pytest

from blockpost.errors import Mistake, Refused
from blockpost.logic.stock import Stock
from blockpost_host.files import build_layout
from blockpost_host.scenario.runner import perform, run_lines
from blockpost_host.sim import yardmaster
from blockpost_host.sim.operations import Operations
from blockpost_host.sim.outing import findings, run_session
from helpers import settled
from mutants.breakages import answers

MINUTE = 60_000
OVAL = "cab 1\ncab 2\nblock A start\nblock C start\ntrack A B C D A\n"
LOOP = """
option stop=clear clear_delay=1
cab 1
block W length=400
block E length=400
block JW length=150
block JE length=150
block M start length=500
block S length=500
track W JW
track JE E
turnout TW at=JW.east normal=M reverse=S feedback
turnout TE at=JE.west normal=M reverse=S feedback
"""
SIGNALS = """
signal HW at=W.east controlled auto
signal HE at=E.west controlled auto
signal MW at=M.west controlled auto
signal ME at=M.east controlled auto
signal SW at=S.west controlled auto
signal SE at=S.east controlled auto
exit XW at=W.west
exit XE at=E.east
"""


@pytest.fixture
def busy(monkeypatch):
    monkeypatch.setattr(yardmaster, "_SET_OUT_GAP_S", 5)
    monkeypatch.setattr(yardmaster, "_PUT_DOWN_GAP_S", 60)


def session_of(text, trains, minutes, seed=1, story=None):
    return run_session(build_layout(text.split("\n")), trains, minutes * MINUTE, seed, story=story)


@pytest.mark.parametrize(
    ("more", "moves"),
    [
        ("", "set_out uncouple picked_up ran_round held_with_open_throttle"),
        (SIGNALS, "set_out picked_up ran_round shunt_route train_route"),
        ("option bias=no", "set_out picked_up"),
    ],
    ids=["plain", "signalled", "no bias"],
)
def test_cars_are_set_out_and_picked_up_and_the_session_replays(busy, tmp_path, more, moves):
    story = []
    report = session_of(LOOP + more, 1, 10, story=story)
    assert findings(report) == report["unpreventable"] == []
    assert [move for move in moves.split() if not report["moves"][move]] == []
    (tmp_path / "loop.layout").write_text(LOOP + more)
    ending = f"expect train 1 entries={report['block_entries'][0]}"
    assert run_lines(["use loop.layout", *story, ending], "kept", tmp_path) == []


def test_a_controller_that_forgets_stock_is_caught(busy, monkeypatch):
    line = "option stop=clear\ncab 1\nblock A start\ntrack A B C D"
    report = session_of(line, 1, 6)
    assert report["moves"]["stock_put_ahead"] and findings(report) == []
    monkeypatch.setattr(Stock, "add", lambda *_: None)
    report = session_of(line, 1, 6)
    assert "collision" in {violation["kind"] for violation in report["violations"]}


def test_no_one_creeps_out_of_a_gridlock():
    story = []
    report = session_of(OVAL, 2, 10, story=story)
    assert findings(report) == ["train 1 is gridlocked", "train 2 is gridlocked"]
    assert "in use by cab" in report["why"]["1"] and not any("forestall" in x for x in story)


def restarted_after_lunch():
    operations = Operations(settled(OVAL + "option stop=clear"), 2, seed=1)
    operations.advance(MINUTE)
    operations.break_for_lunch()
    before = [train.entries for train in operations.trains]
    operations.advance(3 * MINUTE)
    assert all(t.entries > was for t, was in zip(operations.trains, before, strict=True))
    return operations.log


def test_trains_are_parked_for_lunch_and_one_that_is_forgotten_is_a_finding(monkeypatch):
    log = restarted_after_lunch()
    assert (log.moves["park"], log.moves["restarted"], log.rescues) == (1, 2, [])
    answers("roster.Roster.record", None)(monkeypatch)
    assert [rescue.kind for rescue in restarted_after_lunch().rescues] == ["taken", "taken"]


def test_a_train_that_has_moved_since_it_was_stored_is_taken_after_a_power_cut():
    session = settled("option stop=clear\ncab 1\nblock A start\ntrack A B C D E F A")
    operations = Operations(session, 1, seed=1)
    operations.advance(MINUTE // 2)
    perform(session, "fault power")
    operations.maintain()
    (train,) = operations.trains
    before = train.entries
    operations.advance(2 * MINUTE)
    log = operations.log
    assert train.entries > before > 0 and log.moves["taken"] == 1
    assert log.lifts == log.rescues == session.violations == []


def test_lifting_a_wreck_is_no_rescue():
    session = settled(OVAL + "option stop=clear")
    operations = Operations(session, 1, seed=1)
    operations.maintain()
    operations.trains[0].wrecked = True
    operations.advance(MINUTE)
    assert [lift.why for lift in operations.log.lifts] == ["wrecked"]
    assert operations.log.rescues == [] and not operations.trains[0].wrecked


def test_an_engine_is_cut_off_by_hand():
    session = settled("track A B")
    for line in ("place X A east length=200", "cut X VANS"):
        perform(session, line)
    assert [(train.name, train.length) for train in session.world.trains] == [
        ("X", 50),
        ("VANS", 149),
    ]
    with pytest.raises(Refused, match="no cars to lose"):
        perform(session, "cut X MORE")
    with pytest.raises(Mistake, match="has no engine"):
        perform(session, "cut VANS MORE")


def test_a_train_that_coasts_unseen_over_a_gap_is_found_with_advance():
    session = settled("option stop=clear bias=no\ncab 1\nblock A start\ntrack A B C D E F A")
    operations = Operations(session, 1, seed=1)
    (train,) = operations.trains
    operations.advance(MINUTE // 3)
    while not 560 < train.nose < 590:
        operations.advance(100)
    session.order("stop")
    operations.advance(3000)
    session.order("resume")
    before = train.entries
    operations.advance(MINUTE)
    moves = operations.log.moves
    assert train.entries > before and (moves["advance"], moves["retaken"]) == (1, 0)
    assert session.violations == []


def test_a_train_is_drawn_out_of_a_block_by_hand():
    session = settled("track A B C")
    perform(session, "place X B east length=200 at=50")
    with pytest.raises(Refused, match="does not reach into block C"):
        perform(session, "draw X C")
    for line in ("draw X A", "expect train X blocks=B", "expect block A detector=off"):
        perform(session, line)


def test_drawing_a_train_clear_of_another_is_a_rescue_if_no_violation_put_it_there():
    session = settled(OVAL + "option stop=clear")
    operations = Operations(session, 2, seed=1)
    for train, end, nose in zip(operations.trains, (3, 1), (30, 200), strict=True):
        session.order("release " + train.name)
        session.world.remove(train)
        train.path, train.nose = [1, 3][: end // 2 + 1], nose
    for train in operations.trains:
        session.world.add(train)
    operations.advance(5 * MINUTE)
    assert [rescue.kind for rescue in operations.log.rescues][:1] == ["drawn_by_hand"]
    assert all(train.entries for train in operations.trains)
