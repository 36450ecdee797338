"""Rule 1G, and the alarms `entered` and `overrun`."""

from rules.shorthand import CABS, DIAMOND, JUNCTION, LINE, SINGLE, run, starts

SENSED = CABS + starts("A B C") + "track Z A B C D E\n"
SENSED = SENSED.replace("block B start", "block B start gap_sensors")


def test_forestalling_changes_nothing_under_a_proceed_aspect():
    run(LINE, "occupy A C; start 1 A east; input cab 1 forestall=on; expect cab 1 limit=15")


def test_the_occupied_block_is_connected_only_while_the_button_is_held():
    run(
        LINE,
        """occupy G F; start 2 G west; input cab 2 throttle=50 forestall=on; wait 1
        expect cab 2 aspect=red speed=3; expect wire 2PF value=on
        input cab 2 forestall=off; expect wire CF value=off; expect cab 2 limit=0""",
    )


def test_a_gap_sensor_stops_the_train_on_entry_and_it_creeps_until_a_further_block():
    run(
        SENSED,
        """place cars B east engine=no at=300; place t A east length=60; start 1 A east
        input cab 1 throttle=30 forestall=on; until cab 1 alarm=entered; expect train t blocks=A,B
        expect cab 1 speed=0 front=B; refuse reset 1; why cab 1 ~ let go of the forestall button
        input cab 1 forestall=off; expect cab 1 alarm=off limit=0 blocks=A,B,C
        why cab 1 ~ rule 1G; input cab 1 forestall=on; expect cab 1 limit=3
        until cab 1 front=C; expect train t length=260; expect cab 1 aspect=green limit=max""",
    )


def test_an_entry_is_still_known_if_the_button_is_let_go_during_the_clear_delay():
    run(
        LINE,
        """occupy A B; start 1 A east; input cab 1 throttle=10 forestall=on; vacate A
        input cab 1 forestall=off; wait 6; expect cab 1 front=B alarm=off limit=0""",
    )


def test_creeping_into_the_block_that_another_cab_holds_stops_both():
    run(
        LINE,
        """occupy A C E; start 2 C west; start 1 A east; start 3 E east
        input cab 1 forestall=on; expect cab 1 limit=3 blocks=A; occupy B
        expect cab 1 alarm=overrun limit=0; expect cab 2 alarm=overrun limit=0 front=C
        expect cab 3 alarm=off; why cab 1 ~ block B is still occupied; refuse reset 2
        input cab 1 forestall=off; vacate B; wait 6; expect cab 1 alarm=overrun
        reset 2; reset 1; expect cab 2 blocks=C,B limit=15""",
    )


def test_the_holder_may_enter_its_block_while_another_waits():
    run(
        JUNCTION,
        """occupy B Q; start 1 B east; start 2 Q east; occupy OS
        expect cab 1 front=OS; expect system alarm=off""",
    )


def test_passing_into_claimed_single_track_stops_the_opposing_train():
    run(
        SINGLE,
        """occupy B F; start 1 B east; start 2 F west; input cab 2 forestall=on; occupy E
        expect cab 2 alarm=overrun; expect cab 1 alarm=overrun limit=0""",
    )


def test_passing_on_to_a_diamond_stops_the_crossing_train():
    run(
        DIAMOND,
        """occupy B Q; start 1 B east; start 2 Q east; input cab 2 forestall=on; occupy Y
        expect cab 2 alarm=overrun; expect cab 1 alarm=overrun""",
    )


def test_a_train_too_near_to_stop_short_of_a_fouled_diamond_is_not_waved_on():
    run(
        DIAMOND,
        """occupy B; start 1 B east; input cab 1 throttle=60; wait 6; occupy Y
        expect cab 1 speed=0 blocks=B,X; occupy X; expect cab 1 alarm=overrun limit=0""",
    )


def test_a_gap_sensor_shows_an_overrun_into_another_trains_block():
    run(
        SENSED,
        """occupy B; start 2 B east; occupy A; start 1 A east; input cab 1 forestall=on
        input block B gap=off,on; expect system alarm=off; input block B gap=on,off
        expect cab 1 alarm=overrun limit=0; expect cab 2 alarm=overrun""",
    )


def test_without_a_sensor_that_overrun_shows_when_its_own_block_clears():
    run(
        SENSED,
        """occupy B; start 2 B east; occupy A; start 1 A east; input cab 1 throttle=5 forestall=on
        vacate A; wait 6; expect cab 1 alarm=overrun; apply; refuse reset 2; release 1; reset 2""",
    )


def test_a_train_put_in_a_start_block_is_not_an_overrun_by_one_that_stands():
    run(
        JUNCTION + "block OS start",
        "occupy Q; start 1 Q east; occupy OS; expect cab 1 alarm=off aspect=flashing_red",
    )


def test_a_false_detection_ahead_is_not_taken_for_an_entry_when_forestalling():
    run(
        LINE,
        """occupy A C; start 1 A east; occupy B; vacate B; wait 6
        input cab 1 throttle=10 forestall=on; wait 1; expect cab 1 alarm=off limit=3 blocks=A,B
        occupy B; expect cab 1 alarm=off blocks=A,B,C""",
    )
