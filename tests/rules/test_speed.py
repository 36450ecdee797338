"""Where a train stops, and how its output follows throttle and limit."""

import pytest

from helpers import settled
from rules.shorthand import LINE, go, pins, run


def siding(stop):
    return f"cab 1\nblock A start\nblock B stop={stop} length=300\ntrack C B A\n"


@pytest.mark.parametrize(
    ("stop", "blocks", "least_ft", "most_ft"),
    [("entry", "A,B", 0, 30), ("clear", "B", 100, 130), ("sensor", "B", 260, 290)],
)
def test_where_a_train_stops(stop, blocks, least_ft, most_ft):
    with settled(siding(stop)) as session:
        go(
            session,
            f"""occupy C; place t A west length=100; start 1 A west; input cab 1 throttle=60
            until cab 1 front=B; expect cab 1 aspect=red; until train t speed=0; wait 10
            expect cab 1 aspect=red limit=0; expect train t blocks={blocks} speed=0""",
        )
        assert least_ft < session.world.trains[0].nose < most_ft


def test_a_flicker_behind_does_not_start_the_draw_in_again():
    run(
        siding("clear"),
        """occupy A C; start 1 A west; occupy B; expect cab 1 limit=15
        vacate A; expect cab 1 limit=0; occupy A; expect cab 1 limit=0""",
    )


def test_only_the_sensor_at_the_far_end_stops_a_train():
    run(
        siding("sensor"),
        """occupy A C; start 1 A west; occupy B; vacate A; input block B stop=off,on
        expect cab 1 limit=15; input block B stop=on,off; input block B stop=off,off
        expect cab 1 limit=0""",
    )


def test_a_stop_sensor_that_is_already_on_allows_no_draw_in():
    run(
        siding("sensor"),
        "input block B stop=on,off; occupy A C; start 1 A west; occupy B; expect cab 1 limit=0",
    )


@pytest.mark.parametrize("start_ms", [0, 2**30 - 7000])
def test_the_output_ramps_to_the_lesser_of_throttle_and_limit(start_ms):
    with settled(LINE + "cab 4 accel=5 brake=10\noption slow=20", start_ms=start_ms) as session:

        def speed():
            return int(session.show("cab", "4")["speed"])

        go(session, "occupy A; start 4 A east; input cab 4 throttle=50; wait 3.8")
        assert speed() == pytest.approx(20, abs=1)
        go(session, "wait 10; expect cab 4 speed=50; occupy C; wait 1.8")
        assert speed() == pytest.approx(30, abs=1)
        go(session, "wait 5; expect cab 4 speed=20 limit=20; input cab 4 throttle=8; wait 2")
        assert speed() == 8


@pytest.mark.parametrize(("mph", "duty"), [(0, 0), (3, 0.2), (9, 0.3), (15, 0.4), (60, 0.9)])
def test_calibration_turns_mph_into_duty(mph, duty):
    with settled(LINE + "cab 4 top=60 curve=3:20,15:40,60:90") as session:
        go(session, f"occupy A; start 4 A east; input cab 4 throttle={mph}; wait 7")
        assert pins(session, "cab", "4", "pwm")[0] == pytest.approx(duty, abs=0.002)


@pytest.mark.parametrize(
    ("stop", "resume"), [("stop", "resume"), ("input system stop=on", "input system resume=on")]
)
def test_stop_cuts_at_once_and_resume_ramps_up(stop, resume):
    run(
        LINE,
        f"""occupy A; start 1 A east; input cab 1 throttle=60; wait 7; {stop}
        expect cab 1 speed=0 limit=0; why cab 1 ~ type resume; input cab 1 forestall=on
        expect cab 1 limit=0; input system stop=off; {resume}; expect cab 1 limit=max speed=2""",
    )


@pytest.mark.parametrize("late_ms", [0, 30, 60, 90])
def test_braking_begins_with_the_limit_and_keeps_its_rate(late_ms):
    with settled(LINE + "cab 4 brake=20") as session:
        go(session, "occupy A; start 4 A east; input cab 4 throttle=60; wait 8")
        session.advance(late_ms)
        before = pins(session, "cab", "4", "pwm")[0]
        session.harness.occupy(session.layout.plan.blocks.need("C"), True)
        session.advance(5)
        assert pins(session, "cab", "4", "pwm")[0] < before
        session.advance(995)
        assert session.show("cab", "4")["speed"] in ("40", "42")
