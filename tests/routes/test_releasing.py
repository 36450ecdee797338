"""Each way in which a route lets go."""

from helpers import play
from routes.plans import LINE, STATION, locked, refusal, said, station

ONE_BLOCK = LINE.replace("at=D.east", "at=B.east")


def test_a_signal_that_never_cleared_releases_at_once(railroad):
    s = railroad(LINE)
    play(s, "occupy C\nroute S X\npull S\nexpect signal S button=dark route=none")
    assert locked(s) == ""


def test_a_signal_that_cleared_releases_after_its_time(railroad):
    s = railroad(LINE)
    play(s, "route S X\npull S\nexpect signal S clear=no button=steady\nwait 5\npull S")
    assert "releases in 5 s" in said(s, "why signal S")
    play(s, "wait 4\nexpect block B locked=yes\nwait 1\nexpect signal S button=dark")
    assert locked(s) == ""


def test_pressing_takes_back_a_pull(railroad):
    play(railroad(LINE), "route S X\npull S\npress S\nwait 15\nexpect signal S clear=yes")


def test_a_clear_approach_releases_at_once(railroad):
    play(
        railroad(station(HE="approach=W1,W2")),
        """
        route HE ME
        pull HE
        expect block OSW locked=no
        occupy W2
        route HE ME
        pull HE
        wait 29
        expect block OSW locked=yes
        wait 2
        expect block OSW locked=no
        """,
    )


def test_a_train_that_runs_in_keeps_the_route(railroad):
    s = railroad(LINE.replace("release=10", "release=10 approach=A"))
    play(s, "occupy A\nroute S X\npull S\noccupy B\nvacate A\nwait 30")
    assert locked(s) == "B C D"
    play(s, "occupy C\nexpect signal S button=dark\nvacate B\nwait 6")
    assert locked(s) == "C D"


def test_a_train_too_near_to_stop_raises_no_alarm(railroad):
    play(
        railroad(LINE),
        """
        occupy A
        start 1 A east
        route S X
        input cab 1 throttle=40
        wait 10
        pull S
        occupy B
        expect cab 1 alarm=off blocks=A,B,C limit=max
        """,
    )


def test_blocks_unlock_in_order_behind_the_train(railroad):
    s = railroad(LINE)
    play(
        s, "route S X\noccupy B\noccupy C\npull S\nexpect signal S button=dark route=none\nwait 20"
    )
    assert locked(s) == "B C D"
    play(s, "vacate B\nwait 6")
    assert locked(s) == "C D"
    play(s, "occupy D\nwait 6")
    assert locked(s) == "C D"
    play(s, "vacate C\nwait 6")
    assert locked(s) == ""


def test_the_entrance_is_free_while_the_rest_still_releases(railroad):
    s = railroad(STATION.replace("signal ME at=MAIN.east controlled", ""))
    play(
        s,
        """
        route HE XE
        occupy OSW
        occupy MAIN
        pull HE
        vacate OSW
        wait 6
        route HE SE
        wait 2
        expect signal HE clear=yes route=SE
        occupy OSE
        vacate MAIN
        wait 6
        expect signal HE clear=yes
        """,
    )
    assert locked(s) == "E1 E2 OSE OSW SIDING"


def test_the_only_block_unlocks_once_the_train_is_wholly_inside(railroad):
    play(
        railroad(ONE_BLOCK),
        """
        occupy A
        route S X
        occupy B
        pull S
        expect signal S button=dark
        expect block B locked=yes
        vacate A
        wait 6
        expect block B locked=no
        """,
    )


def test_a_flicker_of_the_only_block_is_no_passage(railroad):
    play(
        railroad(ONE_BLOCK),
        """
        occupy A
        route S X
        occupy B
        vacate B
        wait 6
        pull S
        expect block B locked=yes
        wait 11
        expect block B locked=no
        """,
    )


def test_unpulled_it_stays_locked_and_then_releases_at_once(railroad):
    s = railroad(LINE)
    play(s, "route S X\noccupy B\noccupy C\nvacate B\noccupy D\nvacate C\nvacate D\nwait 60")
    assert locked(s) == "B C D"
    play(s, "pull S")
    assert locked(s) == ""


def test_auto_releases_behind_a_real_train(railroad):
    s = railroad(station(HE="auto", SE="auto"))
    play(
        s,
        """
        place T W2 east
        wait 1
        start 1 W2 east
        route HE XE via=SIDING
        input cab 1 throttle=50
        wait 20
        until cab 1 front=SIDING
        expect signal HE clear=no button=dark
        wait 60
        expect cab 1 blocks=E1,E2
        expect cab 1 alarm=off
        """,
    )
    assert locked(s) == "E1 E2"  # it stands across the last gap


def test_detectors_that_change_together_count_as_in_order(railroad):
    s = railroad("block D\nblock C\nblock B\n" + LINE.replace("block C start", ""))
    play(s, "route S X\noccupy B C D\npull S\nvacate B C\nwait 6")
    assert locked(s) == ""


def test_a_flicker_releases_nothing(railroad):
    s = railroad(LINE.replace("release=10", "auto"))
    play(s, "route S X\noccupy C\nvacate C\nwait 6\noccupy B\nvacate B\nwait 60")
    assert locked(s) == "B C D"
    play(s, "expect signal S clear=no button=steady")


def test_clearing_out_of_order_needs_the_emergency_release(railroad):
    s = railroad(LINE)
    assert refusal(s, "unlock S") == "signal S locks nothing"
    play(s, "route S X\noccupy B\noccupy C\noccupy D\npull S\nvacate C\nvacate B\nwait 60")
    assert locked(s) == "B C D"
    assert "type unlock S" in said(s, "why signal S")
    play(s, "unlock S\nwait 59")
    assert "already" in refusal(s, "unlock S")
    assert locked(s) == "B C D"
    play(s, "wait 1")
    assert locked(s) == ""
    log = said(s, "log")
    assert "emergency release of signal S has begun; 60 s" in log and "S is complete" in log


def test_the_emergency_release_waits_for_a_moving_train(railroad):
    s = railroad(LINE)
    play(
        s,
        """
        occupy A
        start 1 A east
        route S X
        input cab 1 throttle=20
        occupy B
        unlock S
        wait 61
        expect block C locked=yes
        input cab 1 throttle=0
        wait 61
        """,
    )
    assert locked(s) == ""


def test_a_shunt_route_may_end_in_an_occupied_block(railroad):
    s = railroad(station(HE="auto"))
    play(
        s,
        """
        occupy MAIN W2
        start 1 W2 east
        occupy W1
        vacate W2
        route HE ME shunt
        expect signal HE aspect=shunt clear=yes
        expect cab 1 aspect=shunt limit=15
        input cab 1 throttle=30
        occupy OSW
        expect signal HE clear=no
        expect cab 1 blocks=W2,W1,OSW aspect=red limit=0
        input cab 1 forestall=on
        expect cab 1 blocks=W2,W1,OSW,MAIN limit=3
        vacate W1
        vacate OSW
        wait 6
        input cab 1 forestall=off
        expect cab 1 front=MAIN alarm=off limit=0
        """,
    )
    assert locked(s) == ""


def test_only_the_last_block_of_a_shunt_route_may_be_occupied(railroad):
    play(railroad(LINE), "occupy C\nroute S X shunt\nexpect signal S clear=no")


def test_a_shunt_into_the_only_block_is_seen_when_the_entrance_clears(railroad):
    play(
        railroad(ONE_BLOCK),
        """
        occupy A B
        route S X shunt
        expect signal S aspect=shunt
        vacate A
        wait 6
        expect signal S clear=no
        pull S
        expect block B locked=no
        """,
    )


def test_a_power_cut_leaves_every_signal_at_stop(railroad):
    play(railroad(LINE), "route S X\nreboot\nwait 6\nexpect signal S clear=no route=none")


def test_stock_pushed_by_hand_releases_a_shunt_route(railroad):
    s = railroad(station(HE="auto"))
    play(s, "occupy W1 MAIN\nroute HE ME shunt\noccupy OSW\nvacate OSW W1\nwait 6")
    assert locked(s) == ""
