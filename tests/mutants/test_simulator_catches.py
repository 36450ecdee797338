"""Rules about time and distance are broken in turn, and the emulated railroad must object."""

import contextlib

import pytest

from blockpost.errors import Refused
from blockpost_host.scenario.runner import perform
from helpers import settled
from mutants.breakages import answers, around, built_without, no_wait

FORK = "track A OS; track M N; block S; turnout T at=OS.east normal=M reverse=S feedback"
RUN = "start 1 A east; input cab 1 throttle=40"


def _dirty_wheels(session):
    perform(session, "place X OS east")
    block = session.layout.plan.blocks.need("OS")
    session.harness.forced[block] = False
    session.harness.refresh("block", block, "detector")
    _play(session, "wait 1; throw T reverse; wait 1")


def _play(session, script):
    for line in script.split(";"):
        with contextlib.suppress(Refused):
            perform(session, line.strip())


def _ignore_the_limit(real, drive, *parts):
    real(drive, *parts)
    assert drive._limit_mph[0] == 0
    drive._limit_mph = (250,) * len(drive._limit_mph)


# fmt: off
MUTANTS = {
    "no clear delay": (no_wait("clear_delay"), "turnout_moved_under_train", FORK, _dirty_wheels),
    "no dead time": (
        no_wait("relays"), "two_cabs_on_block",
        "cab 1; cab 2; block A start; block C start; track A B C",
        "place X A east; place Y C west; start 2 C west; start 1 A east; release 2",
    ),
    "the throttle overrides the limit": (
        around("drive.Drive.__init__", _ignore_the_limit), "off_the_end",
        "cab 1; block A start; track A B", f"place X A east; {RUN}; wait 30",
    ),
    "a long train draws on for ever": (
        answers("drive.Drive._measure", None), "off_the_end",
        "cab 1; block A start; block B stop=clear length=250; track A B",
        f"place X A east length=400; {RUN}; wait 30",
    ),
    "no block is kept for unseen cars": (
        built_without("following.Following", None, "keep"), "turnout_moved_under_train",
        f"cab 1; option keep=1; block A start; {FORK}",
        f"place X A east length=500 cars=unseen; {RUN};"
        "until train X blocks=OS,M; input cab 1 throttle=5; wait 30; throw T reverse; wait 1",
    ),
}
# fmt: on


def violations(layout, script):
    with settled(layout.replace("; ", "\n")) as session:
        script(session) if callable(script) else _play(session, script)
        return {violation.kind for violation in session.violations}


@pytest.mark.parametrize("mutant", MUTANTS)
def test_a_broken_rule_is_seen_on_the_track(mutant, monkeypatch):
    breakage, kind, layout, script = MUTANTS[mutant]
    assert violations(layout, script) == set()
    breakage(monkeypatch)
    assert violations(layout, script) == {kind}
