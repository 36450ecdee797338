"""Trains across a self-restoring switch, unseen cars after a power cut, and pushing stock."""

import pytest

from rules.shorthand import CABS, run, starts

SIDING = (
    CABS
    + starts("D")
    + "track C D OS\nblock E\ntrack S U V\n"
    + "turnout T at=OS.east normal=E reverse=S {}\n"
    + "autoswitch A turnout=T approach=D time=5\n"
)
GOING_IN = """place G D east length=300 {}; take 1 D east; wait 3; throw T reverse
    input cab 1 throttle=30; until cab 1 front=S; wait 1;"""
LINE = CABS + starts("A") + "track A B C D E F G H\n"


def test_a_train_across_a_self_restoring_switch_can_be_taken_after_confirm():
    script = "reboot; wait 10; confirm T reverse; take 1 S,OS east; expect block OS cab=1"
    run(SIDING.format(""), GOING_IN.format("") + script)


@pytest.mark.parametrize("feedback", ["", "feedback"])
def test_apply_keeps_a_train_across_a_self_restoring_switch(feedback):
    script = "input cab 1 throttle=0; wait 3; option slow=20; apply; expect block OS cab=1"
    run(SIDING.format(feedback), GOING_IN.format("") + script)


@pytest.mark.parametrize("feedback", ["", "feedback"])
def test_no_turnout_moves_beside_a_stray_engine_whose_cars_are_unseen(feedback):
    script = """wait 2; reboot; wait 20; refuse throw T normal; why turnout T ~ take that up first
        lift G; wait 15; expect turnout T position=normal"""
    run(SIDING.format(feedback) + "option keep=1\n", GOING_IN.format("cars=unseen") + script)


def test_switching_is_held_by_a_block_in_use_beyond_the_stock_that_it_may_be_pushing():
    run(
        LINE,
        """occupy A B C D; take 2 D east; take 1 A east; switching 1 on
        input cab 1 forestall=on throttle=4; input cab 1 forestall=off; wait 1; vacate A; wait 6
        expect cab 1 front=B aspect=red limit=0; why cab 1 ~ may be pushing
        input cab 1 forestall=on; expect cab 1 limit=3; input cab 1 forestall=off
        release 2; expect cab 1 aspect=shunt""",
    )


@pytest.mark.parametrize("keep", [0, 1, 2])
def test_a_bare_uncouple_gives_up_the_last_block_that_shows_cars(keep):
    run(
        LINE + f"option keep={keep}\n",
        """occupy B C; take 1 C,B east; input cab 1 throttle=10; wait 1; occupy D; vacate B
        input cab 1 throttle=0; wait 2; uncouple 1; expect block C cab=none stock=yes""",
    )


def test_without_bias_uncouple_frees_the_clear_blocks_between():
    run(
        LINE + "option bias=no clear_delay=1\n",
        """place G A east length=200; start 1 A east; vacant all; cut G CARS
        input cab 1 throttle=30; until train G blocks=C; wait 3; input cab 1 throttle=0; wait 3
        uncouple 1 A; expect block B cab=none""",
    )


def test_a_block_crept_toward_is_not_marked_once_it_has_cleared():
    run(
        LINE,
        """occupy A B; take 1 B west; input cab 1 forestall=on throttle=3; wait 1
        input cab 1 forestall=off throttle=0; wait 4; direction 1 east; wait 1
        vacate A; wait 7; release 1; expect block A occupied=no stock=no""",
    )


def test_start_says_which_blocks_it_has_joined():
    run(CABS + starts("B") + "track A B C\n", "occupy A B; start 1 B east ~ all in B,A")


def test_uncouple_leaves_a_train_whose_detectors_have_all_just_dropped():
    run(
        LINE,
        """occupy B; take 1 B east; input cab 1 throttle=5; wait 1; occupy C; vacate B
        input cab 1 throttle=0; direction 1 west; until cab 1 direction=west; vacate C
        uncouple 1; expect cab 1 front=B; expect block C cab=none""",
    )


def test_front_follows_the_engine_while_its_unseen_cars_lead():
    run(
        LINE + "option keep=1\n",
        """occupy F; take 1 F east; direction 1 west; input cab 1 throttle=9; wait 1
        occupy E; expect cab 1 front=E lead=D; occupy D; expect cab 1 front=D lead=C
        log ~ cab 1 front=D""",
    )


def test_a_kept_block_has_no_power_until_it_is_vouched_for():
    run(
        LINE + "option keep=1 bias=no\n",
        """take 1 D east; vacant E F; expect cab 1 limit=0; why cab 1 ~ say so with vacant
        vacant all; expect cab 1 limit=max; expect block C cab=1""",
    )


def test_apply_guards_a_running_train_by_the_new_keep():
    run(LINE, "occupy D; take 1 D east; option keep=2; apply; expect cab 1 blocks=B,C,D,E")


def test_forestalling_over_a_turnout_that_has_lost_its_proof_takes_no_block_behind():
    run(
        SIDING.format("feedback"),
        """throw T reverse; wait 3; occupy OS S; take 1 OS east
        input cab 1 forestall=on throttle=3; wait 1; input cab 1 forestall=off throttle=0; wait 4
        input autoswitch A door=open; input cab 1 forestall=on; expect block D cab=none""",
    )


def test_a_parked_train_that_is_taken_facing_its_unseen_cars_keeps_their_block():
    run(
        LINE + "option keep=1\n",
        """occupy B D; take 1 B west; release 1; take 2 D west; take 1 B east
        expect cab 1 cars=ahead; expect block C cab=1""",
    )


def test_take_can_be_told_that_the_unseen_cars_are_behind():
    run(
        LINE + "option keep=1\n",
        """occupy C; take 1 C east; release 1; take 1 C west; expect cab 1 cars=ahead; release 1
        take 1 C west cars=behind; expect cab 1 cars=behind blocks=D,C,B lead=C""",
    )
