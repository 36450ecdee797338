"""Knobs whose converters have offset and noise."""

import pytest

from helpers import play, settled

LINE = "block A start\ntrack A B C\n"
WIRED = """
cab 1
block A start
bus BUS i2c sda=GP16 scl=GP17
chip POTS ads7830 bus=BUS
wire block A detector=!GP3 relays=GP4
wire cab 1 pwm=GP0 bridge=GP1-2 throttle="""


@pytest.mark.parametrize("pin", ["GP26", "!GP26", "POTS.0"])
def test_a_knob_reaches_both_ends_and_a_shut_one_frees_its_cab(railroad, pin):
    play(
        railroad(WIRED + pin),
        """
        occupy A
        start 1 A east
        input cab 1 throttle=80
        expect cab 1 throttle=80
        input cab 1 throttle=0
        expect cab 1 throttle=0 moving=no latched=no
        release 1
        """,
    )


@pytest.mark.parametrize("top", [5, 80, 250])
def test_every_speed_can_be_set(top):
    with settled(f"cab 1 top={top}\n" + LINE) as session:
        for mph in [*range(top), *range(top, -1, -1)]:
            session.harness.work("cab", 0, "throttle", str(mph))
            session.advance(5)
            assert session.show("cab", "1")["throttle"] == str(mph)


@pytest.mark.parametrize("mph", ["0", "20.5", "80"])
def test_the_worst_reported_noise_does_not_move_the_throttle(mph):
    with settled("cab 1\n" + LINE) as session:
        session.board.converter.noise = 150
        seen = set()
        for _ in range(100):
            session.harness.work("cab", 0, "throttle", mph)
            session.advance(5)
            seen.add(session.show("cab", "1")["throttle"])
        assert len(seen) == 1


def test_commissioning_shows_the_ends_as_the_cab_takes_them():
    with settled(WIRED + "GP26") as session:
        play(session, "commission\ninput cab 1 throttle=80\ninput cab 1 throttle=0")
        assert [line.split()[-1] for line in session.notices][-2:] == ["100%", "0%"]
