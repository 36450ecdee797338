"""Whole sessions, on all sorts of track, and with a person interfering."""

import random
from pathlib import Path

import pytest

from blockpost_host.emulator.session import Session
from blockpost_host.files import load_layout
from blockpost_host.scenario.runner import perform
from blockpost_host.sim.operations import Operations, most_trains
from helpers import ROOT, SCENARIOS, settled

MINUTE = 60_000
HERE = Path(__file__).parent / "layouts"
LAYOUTS = [
    *(path for path in sorted(HERE.glob("*.layout")) if path.stem != "locked"),
    *sorted((SCENARIOS / "cabs").glob("*.layout")),
    ROOT / "boards" / "oval" / "oval.layout",
]


def operate(path, trains=None, seed=1):
    session = Session(load_layout(path))
    session.settle()
    return session, Operations(session, trains or most_trains(session.world.plan), seed)


def entries_in(operations, minutes):
    before = [train.entries for train in operations.trains]
    operations.advance(int(minutes * MINUTE))
    return [train.entries - was for train, was in zip(operations.trains, before, strict=True)]


@pytest.mark.parametrize("path", LAYOUTS, ids=lambda path: path.stem)
def test_every_train_keeps_going(path):
    session, operations = operate(path)
    assert min(entries_in(operations, 4)) >= 2
    assert session.violations == operations.record.near_misses == []


def test_a_quarter_of_an_hour_on_the_club_railroad():
    session, operations = operate(ROOT / "boards" / "club" / "club.layout", 4)
    assert session.layout.warnings == []
    operations.advance(15 * MINUTE)
    report = operations.record.summary()
    assert report["violations"] == report["starved"] == report["near_misses"] == []
    assert min(report["block_entries"]) > 35
    assert max(report["longest_wait_seconds"]) < 480


def test_a_seed_replays_however_time_is_divided():
    def story(seed, slice_ms):
        _, operations = operate(HERE / "wye.layout", seed=seed)
        for _ in range(MINUTE // slice_ms):
            operations.advance(slice_ms)
        return operations.record.summary()

    assert story(3, MINUTE) == story(3, 120) != story(4, MINUTE)


def stand_all(session, operations):
    session.order("stop")
    operations.advance(3000)


def test_a_stop_is_not_fought():
    session, operations = operate(HERE / "wye.layout")
    operations.advance(30_000)
    stand_all(session, operations)
    before = session.order("log"), [train.travelled for train in operations.trains]
    operations.advance(5 * MINUTE)
    assert [train.travelled for train in operations.trains] == before[1]
    assert not any("direction" in line for line in set(session.order("log")) - set(before[0]))
    session.order("resume")
    assert min(entries_in(operations, 3)) >= 3


@pytest.mark.parametrize(
    "lines",
    [
        ["direction 1 east", "direction 2 east"],
        ["direction 1 west", "direction 2 west"],
        [f"throw {name} reverse" for name in ("TW", "TE", "TN")],
        ["block EXTRA", "track N EXTRA", "apply"],
    ],
    ids=["east", "west", "throw", "apply"],
)
def test_trains_go_on_after_a_person_has_meddled(lines):
    session, operations = operate(HERE / "wye.layout")
    operations.advance(30_000)
    stand_all(session, operations)
    assert any([session.command(line).error is None for line in lines])  # noqa: C419
    session.order("resume")
    assert min(entries_in(operations, 2.5)) >= 2
    assert session.violations == []


def test_cabs_are_reversed_at_random_under_the_engineers():
    session, operations = operate(HERE / "short.layout")
    chance = random.Random(0)
    for _ in range(12):
        operations.advance(chance.randint(1000, 20_000))
        session.order(f"direction {chance.choice('12')} {chance.choice(['east', 'west'])}")
    assert min(entries_in(operations, 3)) >= 2
    assert session.violations == []


def test_trains_in_start_blocks_are_taken_up_after_a_power_cut():
    session, operations = operate(SCENARIOS / "cabs" / "line.layout")
    operations.advance(500)
    session.reboot()
    assert min(entries_in(operations, 4)) >= 2
    assert session.violations == []


def test_a_train_handed_over_is_left_alone_and_worked_round():
    session, operations = operate(HERE / "double.layout", 2)
    operations.hand_over("1", automatic=False)
    theirs, ours = entries_in(operations, 2)
    assert theirs == 0 and ours >= 3
    session.harness.work("cab", 0, "throttle", "2")
    operations.advance(5000)
    assert session.show("cab", "1")["throttle"] == "2"
    operations.hand_over("1", automatic=True)
    assert min(entries_in(operations, 3)) >= 2
    assert session.violations == []


def test_a_jammed_turnout_is_worked_round():
    session, operations = operate(HERE / "terminus.layout", 1)
    session.world.points[session.world.plan.turnouts.need("D")].jam(True)
    assert entries_in(operations, 12)[0] >= 16
    assert session.show("turnout", "D")["attempts"] != "0"
    assert session.violations == []


def test_trains_that_wait_at_a_terminus_do_not_keep_another_out():
    session = settled("""
        cab 1
        cab 2
        cab 3
        block W1
        block W2 start
        block W3 start
        block E start
        track TW A B C D E
        single S blocks=TW,A,B,C,D
        turnout A at=TW.west normal=W1
        turnout B at=A.reverse normal=W2 reverse=W3
    """)
    operations = Operations(session, 3, seed=2)
    operations.advance(12 * MINUTE)
    assert min(train.entries for train in operations.trains) >= 6


def test_a_train_that_cannot_move_is_reported_starved():
    operations = Operations(settled("cab 1\nblock A start"), 1, seed=1)
    operations.advance(16 * MINUTE)
    report = operations.record.summary()
    assert report["starved"] == ["1"] and report["waiting_seconds"][0] > 900


def test_a_near_miss_is_counted_once():
    session = settled("cab 1\nblock A start length=2000")
    operations = Operations(session, 1, seed=1)
    operations.hand_over("1", automatic=False)
    session.world.supplies[0].mph = 40  # as if the cab's output had stuck
    session.world.supply_changed(0)
    operations.advance(MINUTE)
    (miss,) = operations.record.near_misses
    assert "buffers of block A" in miss.text


def test_the_station_is_worked_by_its_routes():
    story = []
    session = Session(load_layout(ROOT / "boards" / "station" / "station.layout"))
    session.settle()
    operations = Operations(session, 4, seed=1, story=story)
    assert min(entries_in(operations, 12)) >= 20
    assert session.violations == operations.record.near_misses == []
    assert len({line.partition("try ")[2] for line in story if " route " in line}) >= 12


def test_routes_without_auto_are_pulled_and_a_jam_in_one_is_worked_round():
    session, operations = operate(SCENARIOS / "routes" / "station.layout")
    session.world.points[0].jam(True)
    assert entries_in(operations, 12)[0] >= 20
    assert session.violations == []


def test_a_locked_crossover_is_opened_for_a_train_and_secured_behind_it():
    session, operations = operate(HERE / "locked.layout")
    seen = []
    for _ in range(100):
        operations.advance(5000)
        state = session.show("lock", "L")["state"]
        seen += [state] if [state] != seen[-1:] else []
        if seen[-2:] == ["released", "secured"]:
            break
    assert seen[-3:] == ["timing", "released", "secured"]
    assert operations.log.moves["over_hand_switch"] >= 1
    assert session.violations == []


@pytest.mark.parametrize("fault", ["power", "dead B", "uncouple 1", "silent OUT", "stuck C"])
def test_trains_run_again_after_a_fault(fault):
    session, operations = operate(HERE / "eight.layout", 2)
    operations.maintain()
    operations.advance(20_000)
    session.order("stop")
    session.advance(2000)
    perform(session, "fault " + fault)
    operations.advance(MINUTE)
    assert operations.recover() == [] and operations.record.summary()["violations"] == []


def test_a_train_that_does_not_run_again_is_named():
    operations = Operations(settled("cab 1\nblock A start"), 1, seed=1)
    operations.maintain()
    assert operations.recover() == ["1"]
    assert {(lift.train, lift.why) for lift in operations.log.lifts} == {("1", "stuck")}
    (rescue,) = operations.log.rescues
    assert (rescue.train, rescue.kind) == ("1", "lifted") and "the track ends" in rescue.why


def test_trains_are_held_to_make_room_for_one_that_has_been_lifted():
    session, operations = operate(ROOT / "boards" / "oval" / "oval.layout")
    session.world.remove(operations.trains[1])
    session.order("release 2")
    operations.advance(MINUTE)
    operations.maintain()
    assert entries_in(operations, 4)[1] >= 1


def test_without_bias_blocks_are_vouched_for_and_trains_inch_on_until_those_behind_clear():
    session = settled((HERE / "passing.layout").read_text() + "option bias=no")
    operations = Operations(session, 3, seed=1)
    entries_in(operations, 2)
    assert min(entries_in(operations, 3)) >= 5
    assert session.violations == []


def test_kept_blocks_leave_room_for_fewer_trains():
    oval = "cab 1\ncab 2\nblock A start\nblock C start\ntrack A B C D A\noption keep="
    assert [most_trains(settled(oval + keep).world.plan) for keep in "019"] == [2, 1, 1]


def test_a_train_leaves_a_terminus_though_it_keeps_the_block_beyond_the_signal():
    session = settled("""
        option keep=1
        cab 1
        block A start
        track A B C D
        signal OUT at=D.west controlled
        exit X at=A.west
    """)
    story = []
    operations = Operations(session, 1, seed=5, story=story)
    assert "start 1 A east" in story[1]  # so that the engine leads into D
    operations.advance(10 * MINUTE)
    report = operations.record.summary()
    assert report["violations"] == report["unvisited"] == operations.log.rescues == []
    assert operations.log.moves["train_route"] >= 2 and not any("forestall" in x for x in story)


def test_a_lock_that_a_person_opens_is_left_open():
    session = Session(load_layout(HERE / "locked.layout"))
    session.settle()
    operations = Operations(session, 0, seed=1)
    perform(session, "input lock L padlock=off")
    operations.advance(5000)
    assert session.show("lock", "L")["state"] != "secured"
