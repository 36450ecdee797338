"""Turnouts with no machine."""

import json

import pytest

from helpers import mistakes, play
from parts.test_machines import FORK

SENSED = FORK + "machine=none feedback"
BLIND = FORK + "machine=none"
RING = """
option clear_delay=1
cab 1
cab 2
block A start
block B start
block C start
track E A D W
turnout TW at=W.east normal=B reverse=C feedback
turnout TE at=E.west normal=C reverse=B feedback
"""
SPUR = "cab 1\nblock A start\nblock B\nturnout T1 at=A.east reverse=B "
BARE = """
option clear_delay=1
block A
turnout T1 at=A.east machine=none
wire block A detector=!GP2
"""


@pytest.mark.parametrize("text", [SENSED, BLIND])
def test_a_finger_that_moves_it_before_a_train_cuts_the_train(railroad, text):
    play(
        railroad(text),
        """
        refuse throw T1 reverse
        place T A east
        start 1 A east
        input cab 1 throttle=15
        wait 2
        input turnout T1 lever=reverse
        expect turnout T1 position=unknown
        expect cab 1 speed=0 aspect=flashing_red
        until turnout T1 position=reverse within=2
        until train T blocks=OS,SIDING
        """,
    )


def test_with_nothing_wired_only_confirm_proves_it(railroad):
    session = railroad(BARE)
    play(session, "expect system wiring=given\nexpect turnout T1 position=normal")
    play(session, "input turnout T1 lever=reverse\nwait 3\nconfirm T1 reverse\nreboot")
    play(session, "expect turnout T1 position=reverse")
    play(session, "turnout T2 at=A.west machine=none\napply\nwait 9")
    play(session, "expect turnout T2 position=unknown")
    assert session.order("why turnout T2")[1].startswith("look at it, and type confirm T2")


def test_a_switch_that_disagrees_at_power_up_leaves_it_unknown(railroad):
    play(railroad(BLIND), "confirm T1 reverse\nreboot\nwait 9\nexpect turnout T1 position=unknown")


def test_a_route_needs_it_set_first_and_drops_if_it_moves(railroad):
    play(
        railroad(SENSED + "\nsignal S at=A.east controlled\nexit X at=SIDING.east"),
        """
        refuse route S X
        input turnout T1 lever=reverse
        wait 2
        route S X
        expect signal S clear=yes
        input turnout T1 lever=normal
        wait 3
        expect signal S clear=no
        """,
    )


def test_one_that_is_moved_while_padlocked_unsecures_its_lock(railroad):
    play(
        railroad(SENSED + "\nlock L turnout=T1 west=A east=MAIN"),
        "input turnout T1 lever=reverse\nwait 3\nexpect lock L state=timing",
    )


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("autoswitch S turnout=T1 approach=A", "give it a machine"),
        ("turnout T2 at=END.east hand pair=T1", "only one has a machine"),
    ],
)
def test_mistakes_are_named(more, cause):
    assert [cause in found for _, found in mistakes(f"{BLIND}\n{more}")] == [True]


def test_wire_gives_it_no_machine(main, tmp_path):
    path = tmp_path / "fork.layout"
    path.write_text(SENSED)
    assert main(["wire", str(path), "--write"]) == 0
    (line,) = [line for line in path.read_text().splitlines() if line.startswith("wire turnout")]
    assert "contacts=" in line and "motor=" not in line and "lever=" not in line


@pytest.mark.parametrize("words", ["machine=none feedback", "machine=none"])
def test_sim_and_verify_push_it_over(main, tmp_path, capsys, words):
    path = tmp_path / "ring.layout"
    path.write_text(RING.replace("feedback", words))
    assert main(["sim", str(path), "--trains", "2", "--minutes", "5", "--json"]) == 0
    assert min(json.loads(capsys.readouterr().out)["block_entries"]) >= 5
    path.write_text(SPUR + words)
    assert main(["verify", str(path), "--trains", "1"]) == 0
