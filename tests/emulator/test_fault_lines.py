"""Each `fault` line does to the railroad what it says, and can be mended."""

import pytest

from blockpost.errors import Mistake, Refused
from blockpost_host.scenario.runner import perform
from helpers import play, settled

LINE = """
option clear_delay=1
cab 1
block A start
block C start
track A B OS
block D
turnout T at=OS.east normal=C reverse=D feedback throw=0.5 timeout=1
"""


@pytest.mark.parametrize(
    "lines",
    [
        "fault stuck B for=2; expect block B detector=on; wait 2; expect block B detector=off",
        "occupy B; fault dead B; until block B occupied=no; mend dead b;expect block B detector=on",
        "fault stuck B for=1; fault dead B; occupy B; wait 2; expect block B detector=off",
        "occupy B; fault flicker B; until block B detector=off occupied=yes;"
        "until block B detector=on;"
        "until block B detector=off occupied=yes; mend all; expect block B detector=on",
        "place X B east at=100; fault unseen X; expect block A detector=off;"
        "expect block B detector=on; mend unseen; expect block A detector=on",
        "place X B east at=60 length=250; fault uncouple X; expect train X length=150 blocks=A,B;"
        "expect train X-cars length=99 blocks=A; start 1 A east; mend all;"
        "expect block A detector=on",
        "place X A east; start 1 A east; input cab 1 throttle=30; wait 1; fault uncouple X;"
        "until train X blocks=B; expect train X-cars speed=0; expect block A detector=on;"
        "mend uncouple X; expect block A detector=off",
        "fault jam T; throw T reverse; until turnout T fault=jammed; mend jam T; throw T reverse;"
        "until turnout T position=reverse within=1",
        "fault contacts T for=1; expect turnout T position=unknown;until turnout T position=normal",
        "fault silent in for=1; expect block B failed=yes; until block B occupied=no within=3",
        "occupy A; start 1 A east; fault power for=3; expect cab 1 state=idle",
        "fault unread; occupy A B; vacate A B; wait 3; mend unread; expect block A occupied=no",
        "fault noise; fault noise; resume; expect block A occupied=no",
        "at 20 occupy B; at 20.5 try throw T sideways; at 21 vacate B; at 21.9 wait 0;"
        "expect block B detector=off",
    ],
)
def test_a_fault_and_its_cure(lines):
    play(settled(LINE), lines.replace(";", "\n"))


def test_cut_leaves_all_the_cars_where_they_stand():
    lines = """place X B east at=60 length=250; cut X VANS; expect train X length=50 blocks=B
        expect train VANS length=199 blocks=A,B; take 1 B,A east; input cab 1 throttle=30
        until train X blocks=OS; expect train VANS blocks=A,B speed=0"""
    play(settled(LINE), lines.replace(";", "\n"))


def test_timers_keep_their_time_across_the_wrap(railroad):
    session = railroad(LINE)
    play(session, "occupy B\nfault wrap in=0.7\nvacate B\nwait 0.7\nexpect block B occupied=yes")
    assert 0 < session.clock.now % 2**30 < 1000 < 2**30 < session.clock.now
    play(session, "wait 0.2\nexpect block B occupied=no")


@pytest.mark.parametrize("kind", ["reset", "hang", "silent"])
def test_an_i2c_chip_fails_and_comes_back(kind):
    session = settled(LINE.replace("throw=0.5", "machine=servo throw=0.5"))
    play(session, f"fault {kind} SERVOS0\nmend all\nwait 2")
    log = "\n".join(session.order("log"))
    assert "chip SERVOS0 has failed" in log and "chip SERVOS0 works again" in log


def test_a_port_that_is_not_read_loses_events_but_stops_no_train():
    session = settled(LINE)
    play(session, "place X A east\nstart 1 A east\ninput cab 1 throttle=40\nfault unread")
    session.notices.clear()
    play(session, "wait 60")
    assert not session.notices and session.world.trains[0].entries == 3
    play(session, "mend unread\nexpect cab 1 front=C speed=0")
    assert session.notices


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fault", "one of: flicker"),
        ("fault flickr B", "flicker"),
        ("fault dead", "fault dead BLOCK"),
        ("fault dead Z", "no block Z"),
        ("fault dead B for=soon", "plain number"),
        ("fault dead B during=1", "during"),
        ("fault noise for=1", "write: fault noise"),
        ("fault reset OUT", "not on an I2C bus"),
        ("fault silent POTS", "POTS"),
        ("fault uncouple X", "no cars to lose"),
        ("cut X VANS", "no cars to lose"),
        ("cut X", "cut TRAIN CARS"),
        ("mend dead B", "the faults are: none"),
        ("at 5", "at SECONDS LINE"),
    ],
)
def test_mistakes(line, cause):
    session = settled(LINE)
    play(session, "place X A east length=60")
    with pytest.raises((Mistake, Refused), match=cause):
        perform(session, line)
