"""A cab's `overload` input."""

import pytest

from helpers import play

LINE = """
option clear_delay=1
cab 1
cab 2
block A start
track A B C D
block Z start
"""
ON_A_CHIP = """
option clear_delay=1
cab 1
block A start
track A B
bus BUS i2c sda=GP16 scl=GP17
chip X mcp23017 bus=BUS
wire cab 1 throttle=GP26 pwm=GP0 bridge=GP1-2 overload=!X.0
wire block A detector=!GP3 relays=GP4
wire block B detector=!GP5 relays=GP6
"""
RUN = "place T A east\nstart 1 A east\ninput cab 1 throttle=15\nwait 2\n"


def test_a_short_cuts_its_cab_alone_until_reset_and_a_shut_throttle(railroad):
    session = railroad(LINE)
    play(session, RUN + "fault short A")
    play(
        session,
        """
        expect cab 1 alarm=overload speed=0 limit=0
        expect cab 2 alarm=off
        expect system alarm=on
        expect pins cab 1 alarm=on
        expect pins system alarm=on
        mend short A
        wait 3
        expect cab 1 alarm=overload speed=0
        """,
    )
    assert "alarm overload" in " ".join(session.order("why cab 1"))
    play(
        session,
        """
        reset 1
        wait 1
        expect cab 1 alarm=off speed=0 latched=yes
        expect pins system alarm=off
        input cab 1 throttle=0
        input cab 1 throttle=15
        until train T speed=15 within=3
        """,
    )


@pytest.mark.parametrize(
    "attempt",
    [
        "refuse reset 1",
        "switching 1 on",
        "input cab 1 forestall=on\ninput cab 1 forestall=off",
        "stop\nresume",
        "release 1\nstart 1 A east",
        "cab 3\napply",
        "reboot\nwait 2\nstart 1 A east",
    ],
)
def test_nothing_gets_round_it_while_the_input_is_on(railroad, attempt):
    session = railroad(LINE)
    play(session, f"{RUN}input cab 1 overload=on\nwait 2\n{attempt}")
    play(session, "input cab 1 throttle=0\ninput cab 1 throttle=15\ninput cab 1 overload=off")
    play(session, "wait 1\nexpect cab 1 alarm=overload speed=0\nreset 1\nexpect cab 1 alarm=off")


def test_a_derailed_train_that_is_lifted_must_be_put_back_first(railroad):
    play(
        railroad(LINE),
        RUN
        + """fault short A for=1
        wait 1
        lift T
        wait 2
        expect cab 1 alarm=overload
        refuse reset 1
        place T A east
        reset 1
        expect cab 1 alarm=off mode=running aspect=green
        """.rstrip(),
    )


def test_a_cab_whose_input_cannot_be_read_is_cut(railroad):
    play(railroad(ON_A_CHIP), RUN + "fault silent X\nexpect cab 1 speed=0")


def test_it_ends_a_trial_with_power(railroad):
    session = railroad(ON_A_CHIP)
    play(session, "commission\ncommission block A relays\ncommission power\nwait 0.5")
    assert session.world.supplies[0].mph > 0
    play(session, "input cab 1 overload=on")
    assert session.world.supplies[0].mph == 0
