"""Detector locking, the queue, return and retry, pairs, and turnouts without contacts."""

import pytest

from helpers import mistakes, play

LADDER = """
option clear_delay=1
cab 1
block A start
track A OS
track Y1 END
block Y2
block Y3
turnout T1 at=OS.east normal=Y1 feedback throw=1 timeout=2
turnout T2 at=T1.reverse normal=Y2 reverse=Y3 feedback throw=1 timeout=2
"""
BLIND = LADDER.replace(" feedback", "")
CROSSOVER = """
option clear_delay=1
block N1
block N2
block S1
block S2
turnout T1 at=N1.east normal=N2 reverse=T2.reverse feedback throw=1 timeout=2 pair=T2
turnout T2 at=S2.west normal=S1 feedback throw=1 timeout=2
"""


def test_it_never_starts_under_a_train_and_a_refusal_is_not_remembered(railroad):
    session = railroad(LADDER)
    play(session, "occupy OS\nrefuse throw T1 reverse\nvacate OS")
    assert session.command("throw T1 reverse").error.endswith("block OS, which is occupied")
    play(session, "wait 5\nexpect turnout T1 position=normal attempts=0")


def test_a_standing_cab_gives_way_and_a_moving_one_does_not(railroad):
    session = railroad(LADDER)
    play(
        session,
        """
        occupy A
        start 1 A east
        throw T1 reverse
        expect cab 1 blocks=A aspect=flashing_red
        wait 1
        expect cab 1 blocks=A,OS
        input cab 1 throttle=20
        """,
    )
    assert "cab 1 holds while it is moving" in session.command("throw T1 normal").error


def test_a_begun_throw_is_finished_but_a_queued_one_does_not_start(railroad):
    play(
        railroad(LADDER),
        """
        throw T1 reverse
        throw T2 reverse
        occupy OS
        wait 2
        vacate OS
        wait 3
        expect turnout T1 position=reverse
        expect turnout T2 position=normal wanted=none
        """,
    )


@pytest.mark.parametrize(("at_once", "second"), [(1, "normal"), (2, "moving")])
def test_machines_take_turns_and_one_that_lies_right_stays(railroad, at_once, second):
    play(
        railroad(LADDER + f"option throw_at_once={at_once}"),
        f"""
        throw T1 reverse
        throw T2 reverse
        expect turnout T2 position={second}
        wait 2
        throw T2 reverse
        expect turnout T2 position=reverse attempts=0
        expect pins turnout T2 motor=off,off
        """,
    )


def test_a_request_made_in_mid_throw_waits_for_it(railroad):
    play(
        railroad(LADDER),
        """
        throw T1 reverse
        throw T1 normal
        expect pins turnout T1 motor=off,on
        wait 2
        expect turnout T1 position=normal fault=none attempts=1
        """,
    )


@pytest.mark.parametrize(("both", "cause"), [(False, "none of"), (True, "both of")])
def test_only_one_closed_contact_proves_it(railroad, both, cause):
    session = railroad(LADDER)
    for lead in session.harness.leads("turnout", 0, "contacts"):
        chip = session.harness.chips["IN"]
        chip.drive((lead >> 1) - chip.chip.first, both)
    play(session, "wait 0.1\nexpect turnout T1 position=unknown")
    assert session.order("why turnout T1")[1].startswith(cause)


def test_the_second_try_can_succeed(railroad):
    play(
        railroad(LADDER),
        """
        throw T1 reverse
        jam T1
        wait 1.8
        expect pins turnout T1 motor=on,off
        unjam T1
        wait 2
        expect turnout T1 position=reverse fault=none attempts=2
        """,
    )


def test_there_is_no_second_try_under_a_train(railroad):
    session = railroad(LADDER)
    play(session, "jam T1\nthrow T1 reverse\noccupy OS\nwait 8")
    play(session, "expect turnout T1 position=normal fault=jammed attempts=1")
    assert "jammed" in session.order("why turnout T1")[1]


def test_one_that_cannot_get_back_is_cut_and_the_queue_goes_on(railroad):
    session = railroad(LADDER)
    play(session, "throw T1 reverse\nthrow T2 reverse")
    session.world.points[0].contacts_open = True
    play(
        session,
        """
        wait 3.4
        expect turnout T1 position=moving
        wait 1.4
        expect turnout T1 position=unknown fault=stuck attempts=1
        expect pins turnout T1 motor=off,off
        expect turnout T2 position=reverse
        """,
    )


def test_one_that_is_taken_out_of_control_stays_so_through_a_power_cut(railroad):
    session = railroad(LADDER)
    play(session, "isolate T1\nreboot\nwait 2")
    assert session.command("throw T1 reverse").error == "turnout T1 is taken out of control"
    play(session, "isolate T1 off\nthrow T1 reverse\nwait 1\nexpect turnout T1 position=reverse")


def test_a_pair_moves_as_one_or_not_at_all(railroad):
    session = railroad(CROSSOVER)
    play(session, "occupy N1")
    assert "paired with turnout T1, which lies in" in session.command("throw T2 reverse").error
    play(
        session,
        """
        vacate N1
        jam T2
        wait 1
        throw T2 reverse
        wait 7
        expect turnout T2 fault=jammed
        expect turnout T1 position=normal
        unjam T2
        throw T2 reverse
        wait 2
        expect turnout T1 position=reverse
        expect turnout T2 position=reverse
        """,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CROSSOVER.replace("pair=T2", "pair=T1"), "itself"),
        (CROSSOVER.replace("pair=T2", "pair=T9"), "no turnout T9"),
        (CROSSOVER.replace("pair=T2", "pair=T2 hand"), "only one is hand"),
        (CROSSOVER + "turnout T3 at=N2.east pair=T2", "already paired"),
        (CROSSOVER + "lock L turnout=T2 west=N1 east=N2", "one of a pair"),
        (CROSSOVER + "turnout T3 at=N2.east normal_us=1700", "would not move"),
    ],
)
def test_mistakes_are_named(text, cause):
    assert [cause in found for _, found in mistakes(text)] == [True]


def test_a_hand_turnout_follows_its_lever_under_detector_locking(railroad):
    play(
        railroad(LADDER.replace("Y1 feedback", "Y1 hand feedback")),
        """
        refuse throw T1 reverse
        input turnout T1 lever=reverse
        wait 1
        occupy OS
        input turnout T1 lever=normal
        vacate OS
        wait 3
        expect turnout T1 position=reverse
        """,
    )


def test_without_contacts_time_proves_it_and_flash_keeps_it(railroad):
    play(
        railroad(BLIND),
        """
        throw T1 reverse
        wait 0.7
        expect turnout T1 position=moving
        wait 0.5
        expect turnout T1 position=reverse
        occupy OS
        reboot
        expect turnout T1 position=reverse
        """,
    )


def test_an_interrupted_throw_is_not_trusted_and_each_is_homed_in_turn(railroad):
    play(
        railroad(BLIND),
        """
        throw T1 reverse
        wait 2
        throw T2 reverse
        reboot
        expect turnout T2 position=unknown
        wait 1.2
        expect turnout T1 position=moving
        expect turnout T2 position=unknown
        wait 2
        expect turnout T1 position=reverse
        expect turnout T2 position=normal
        """,
    )


def test_a_throw_made_while_a_train_ran_is_not_trusted_and_can_be_confirmed(railroad):
    session = railroad(BLIND)
    play(
        session,
        """
        occupy A
        start 1 A west
        input cab 1 throttle=3 forestall=on
        throw T1 reverse
        wait 2
        occupy OS
        reboot
        wait 5
        expect turnout T1 position=unknown
        """,
    )
    assert "confirm T1" in session.order("why turnout T1")[1]
    play(session, "confirm T1 reverse\nreboot\nexpect turnout T1 position=reverse")
    play(session, "expect turnout T2 position=unknown")


def test_a_position_is_forgotten_under_a_layout_that_does_not_keep_it(railroad):
    play(
        railroad(BLIND),
        """
        turnout T1 at=OS.east feedback
        apply
        refuse confirm T1 normal
        throw T1 reverse
        wait 2
        reboot
        expect turnout T1 position=unknown
        """,
    )
