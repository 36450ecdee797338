"""Rules T1 to T6: telling a train from stock, parting, reversing and switching."""

import pytest

from helpers import settled
from rules.shorthand import CABS, DIAMOND, go, run, starts

LINE = CABS + starts("A B C D E F G H") + "track A B C D E F G H\n"
# The train stands in C, and its engine is about to draw away from its cars.
CUT = "place T C east length=200; start 1 C east; fault uncouple T; input cab 1 throttle=30;"
# The engine stands in E, with one clear block between it and its cars.
APART = CUT + "until cab 1 front=E; wait 3; input cab 1 throttle=0; until block D occupied=no;"
SPUR = (
    CABS
    + starts("A OS")
    + "track A OS\ntrack M N\nblock S\nturnout T at=OS.east normal=M reverse=S feedback throw=1\n"
)


def button(key):
    return f"input cab 1 {key}=on; input cab 1 {key}=off"


@pytest.fixture(params=["typed", "wired"])
def order(request):
    """The line that gives cab 1 an order, at the console or with its button."""
    return (lambda verb: verb + " 1") if request.param == "typed" else button


def test_stock_put_down_ahead_is_not_the_train(order):
    run(
        LINE,
        f"""occupy A; start 1 A east; expect block B cab=1
        fault stuck B; wait 1
        expect cab 1 front=A aspect=red; expect block B cab=none stock=yes
        why cab 1 ~ type advance 1
        {order("advance")}
        expect cab 1 front=B aspect=green; expect block B cab=1 stock=no""",
    )


def test_a_train_that_is_advanced_does_not_draw_on_since_it_may_be_far_in():
    run(
        CABS + "option stop=clear\nblock A start\nblock B length=200\ntrack A B",
        """place T A east length=300; start 1 A east; lift T; place T B east length=300 at=180
        advance 1; input cab 1 throttle=30; wait 20
        expect cab 1 front=B moving=no; expect train T speed=0""",
    )


def test_stock_put_down_ahead_of_a_lost_train_is_not_that_train():
    run(
        LINE,
        """place T A east; start 1 A east; fault dead A; until cab 1 alarm=lost
        mend all; place CARS B east engine=no; reset 1
        expect cab 1 front=A aspect=red; expect block B cab=none stock=yes""",
    )


def test_advance_is_refused_when_nothing_has_filled():
    run(
        LINE,
        """place CARS B east engine=no; place T A east; start 1 A east
        refuse advance 1; refuse advance 1 D; refuse advance 2
        expect cab 1 blocks=A aspect=red""",
    )


def test_stock_ahead_of_a_train_held_by_stop_is_not_the_train():
    run(
        LINE,
        """place T A east; start 1 A east; stop; input cab 1 throttle=60
        place CARS B east engine=no; wait 2; resume; wait 30
        expect train T blocks=A; expect cab 1 front=A aspect=red""",
    )


def test_a_block_is_free_again_once_its_stock_is_lifted():
    run(
        LINE,
        """place T A east; start 1 A east; place CARS B east engine=no; wait 2
        lift CARS; until block B stock=no cab=1; expect cab 1 aspect=green""",
    )


def test_stock_that_was_met_stops_another_cab_too():
    run(
        LINE,
        """place CARS D east length=100 at=550 engine=no; place T B east length=100
        start 1 B east; input cab 1 throttle=30 forestall=on
        until train T blocks=D; input cab 1 forestall=off throttle=0; wait 8
        release 1; take 2 D east; input cab 2 throttle=60; wait 20
        expect cab 2 aspect=red speed=0; expect train T length=100
        why cab 2 ~ shares block D with stock""",
    )


def test_stock_across_a_diamond_holds_a_train_until_it_is_gone():
    run(
        DIAMOND,
        """place CARS Y east length=100 at=350 engine=no; place T X east length=80 at=100
        take 1 X east; input cab 1 throttle=40; wait 10; expect train T speed=0
        why cab 1 ~ across the diamond
        lift CARS; until cab 1 front=C""",
    )


@pytest.mark.parametrize(("longest", "front"), [(500, "E"), (1000, "F"), (1500, "G")])
def test_a_train_has_parted_once_it_is_longer_than_the_longest(longest, front):
    run(
        f"option longest={longest}\n" + LINE,
        CUT
        + f"""until cab 1 alarm=parted; expect cab 1 front={front} limit=0
        wait 10; expect block C cab=1; refuse reset 1; why cab 1 ~ uncouple 1""",
    )


def test_uncouple_ends_the_alarm_and_leaves_stock(order):
    run(
        LINE,
        CUT
        + f"""until cab 1 alarm=parted; {order("uncouple")}
        expect cab 1 alarm=off; expect block C cab=none stock=yes; expect block D cab=none""",
    )


def test_whole_ends_the_alarm_and_keeps_the_blocks(order):
    run(
        LINE,
        CUT
        + f"""until cab 1 alarm=parted; input cab 1 throttle=0; {order("whole")}; wait 5
        expect cab 1 alarm=off; expect block C cab=1 stock=no""",
    )


def test_a_parted_train_that_is_released_gives_up_its_blocks():
    run(
        LINE,
        CUT
        + """until cab 1 alarm=parted; input cab 1 throttle=0; until cab 1 moving=no; release 1
        expect cab 1 alarm=off state=idle; expect block C cab=none stock=yes""",
    )


def test_reversing_over_a_clear_block_waits_for_a_word(order):
    run(
        LINE,
        APART
        + f"""direction 1 west; input cab 1 throttle=60; wait 20
        expect cab 1 aspect=red speed=0 mode=doubtful; why cab 1 ~ rule T4
        {order("uncouple")}; expect block C cab=none stock=yes
        until cab 1 front=D; until cab 1 moving=no; expect cab 1 aspect=red""",
    )


def test_a_train_said_to_be_whole_backs_away(order):
    run(
        LINE,
        f"""occupy C; start 1 C east; occupy D; occupy E; vacate D; wait 6; direction 1 west; wait 1
        expect cab 1 aspect=red; {order("whole")}; expect cab 1 front=C aspect=green""",
    )


@pytest.mark.parametrize(
    "between",
    [
        "release 1; start 1 E west",
        "release 1; start 1; direction 1 west",
        "direction 1 west; wait 1; release 1; start 1",
        "direction 1 west; wait 1; option slow=16; apply",
        "wait 2; reboot; wait 6; start 1; direction 1 west",
        "direction 1 west; wait 1; direction 1 east; wait 1; direction 1 west",
    ],
)
def test_nothing_washes_away_the_doubt_about_cars_that_were_left(between):
    with settled(LINE) as session:
        go(session, APART + between + "; input cab 1 throttle=60; wait 90")
        go(session, "expect cab 1 aspect=red speed=0; expect train T length<=150")


def test_uncouple_names_the_first_block_to_be_left():
    run(
        LINE,
        """occupy B C D E; take 1 E,D,C,B east
        refuse uncouple 1 E; refuse uncouple 1 G; expect block B cab=1
        uncouple 1; expect block B cab=none stock=yes; expect block C cab=1
        uncouple 1 D; expect block C cab=none stock=yes; expect block D cab=none stock=yes
        refuse uncouple 1; refuse uncouple 2""",
    )


def test_unseen_cars_hold_a_turnout_when_they_lead():
    run(
        "option keep=1\n" + SPUR,
        """place T N east length=100; take 1 N east; direction 1 west; input cab 1 throttle=20
        until block M occupied=yes; refuse throw T reverse; expect block OS cab=1""",
    )


def test_no_turnout_is_thrown_at_power_up_under_unseen_cars():
    run(
        "option keep=1\n" + SPUR.replace(" feedback", ""),
        """place T M east length=300 at=100 cars=unseen; take 1 M east; wait 2
        park; reboot; wait 8; refuse throw T reverse; start 1; expect block OS cab=1""",
    )


@pytest.mark.parametrize("switch", ["switching 1 on", "input cab 1 switching=on"])
def test_switching_is_slow_toward_stock_and_connects_none(switch):
    run(
        LINE,
        f"""place PARKED B east; place T A east at=250; take 1 A east; {switch}
        expect cab 1 aspect=shunt limit=15 switching=on; expect block B cab=none
        why cab 1 ~ rule T6""",
    )


def test_one_press_connects_one_block_until_the_train_stands():
    run(
        LINE,
        f"""place CARS B east engine=no at=550; place T A east at=250; take 1 A east
        switching 1 on; input cab 1 throttle=10; wait 1; {button("forestall")}
        expect block B cab=1; input cab 1 throttle=0; until cab 1 moving=no; wait 1
        expect block B cab=none; expect cab 1 alarm=off""",
    )


def test_switching_stops_short_of_another_cab():
    run(
        LINE,
        f"""place U C east; start 2 C east; place T A east; start 1 A east; switching 1 on
        input cab 1 throttle=60; until cab 1 front=B; until cab 1 moving=no; {button("forestall")}
        wait 60; expect cab 1 limit=0; expect block C cab=2; expect train T speed=0""",
    )


def test_switching_stops_at_a_controlled_signal():
    run(
        CABS + "block A start\ntrack A B C\nsignal H at=A.east controlled\nexit X at=C.east\n",
        "occupy A; start 1 A east; switching 1 on; expect cab 1 limit=0; expect block B cab=none",
    )


def test_a_switching_train_does_not_part():
    run(LINE, CUT + "switching 1 on; until cab 1 front=G within=900; expect cab 1 alarm=off")


@pytest.mark.parametrize("held", ["wait 1", "take 1 OS east", "take 1 OS east; release 1"])
def test_a_turnout_is_thrown_on_sight_beside_whatever_stands(held):
    run(
        SPUR,
        f"""place T OS east length=100 at=150; {held}
        refuse throw T reverse; throw T reverse onsight; until turnout T position=reverse
        log ~ on sight""",
    )


def test_no_turnout_is_thrown_on_sight_under_a_train():
    run(
        SPUR,
        """place T OS east length=200 at=250; take 1 OS east; input cab 1 throttle=10; wait 2
        refuse throw T reverse onsight
        until cab 1 front=M; input cab 1 throttle=0; until cab 1 moving=no
        refuse throw T reverse onsight; release 1; refuse throw T reverse onsight""",
    )
