"""Rules T7 to T9: taking trains up, remembering them, and starting nothing by surprise."""

from pathlib import Path

import pytest

from blockpost.logic.railroad import Railroad
from blockpost.storage import Storage
from blockpost_host.files import build_layout
from helpers import lines_of, settled
from rules.shorthand import CABS, JUNCTION, go, run, starts

LINE = CABS + starts("A") + "track A B C D E F G H\n"
TWO = """occupy B C G; take 1 C,B east; take 2 G west; train 1 number=47 class=freight;"""
AS_THEY_STOOD = """
    expect cab 1 front=C direction=east number=47 class=freight; expect block B cab=1
    expect cab 2 front=G direction=west number=none; expect cab 3 state=idle"""


def storage(session):
    return Storage(session.runtime.flash.files)


def shown(session):
    return [session.order("show " + kind) for kind in ("cab", "block", "parked")]


def refusal(session, line):
    reply = session.command(line)
    assert reply.error
    return reply.error


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("take 1 B,C east", "name the front block first"),
        ("take 1 C,C east", "named twice"),
        ("take 1 D east", "block D is not occupied"),
        ("take 1 G east", "in use by cab 2"),
        ("take 2 C east", "already running"),
        ("take 1 NOWHERE east", "NOWHERE"),
        ("take 1 C up", "east"),
        ("start 1 C east", "take 1"),
        ("start 1", "take 1"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(command, cause):
    with settled(LINE) as session:
        go(session, "occupy B C G; take 2 G west")
        before = shown(session)
        assert cause in refusal(session, command)
        assert shown(session) == before


def test_start_does_not_join_another_parked_train():
    run(
        CABS + starts("A B") + "track A B C D\n",
        """occupy A B; take 1 A east; take 2 B east; park
        start 3 B east; expect block A cab=none; start 1; expect cab 1 front=A""",
    )


@pytest.mark.parametrize(
    "between",
    [
        "release 1; release 2; start 1; start 2",
        "option slow=16; apply",
        "park; option slow=16; apply; start all",
        "park; reboot; wait 6; start all",
        "wait 2; reboot; wait 6; start all",
        "wait 2; reboot; wait 1; reboot; wait 6; start all",
        "park; reboot; wait 6; input cab 1 start=on; input cab 2 start=on",
        "input system park=on; until system parking=stored; reboot; wait 6; start all",
    ],
)
def test_trains_are_remembered(railroad, between):
    go(railroad(LINE), TWO + between + ";" + AS_THEY_STOOD)


def test_cabs_are_idle_after_power_up():
    run(LINE, TWO + "wait 2; reboot; wait 6; expect cab 1 state=idle; expect block C cab=none")


def test_park_brakes_every_train_before_it_answers():
    run(
        LINE,
        """place P A east; place Q E east; start 1 A east; take 2 E east
        input cab 1 throttle=40; input cab 2 throttle=40; wait 12; park
        expect train P speed=0; expect train Q speed=0; reboot; wait 6; start all
        expect cab 1 state=running latched=yes; expect cab 2 state=running latched=yes""",
    )


def test_park_waits_for_a_turnout_and_stores_it():
    run(
        JUNCTION.replace("feedback throw=1 timeout=2", "throw=3"),
        "occupy A; start 1 A west; throw T reverse; park; reboot; wait 1"
        "; expect turnout T position=reverse",
    )


def test_a_train_that_was_moved_is_named_and_the_others_start():
    with settled(LINE) as session:
        go(session, TWO + "park; vacate B C; occupy D; reboot; wait 6")
        cause = refusal(session, "start 1")
        assert "block C" in cause and "take 1" in cause
        go(session, "start all ~ cab 1 is not started; expect cab 2 front=G; take 1 D east")


def test_a_train_that_does_not_fit_a_new_layout_is_named():
    with settled(LINE) as session:
        go(session, TWO + "park")
        storage(session).write("layout", lines_of(LINE.replace("A B C", "A C B")))
        go(session, "reboot; wait 6")
        assert "B does not lead to C" in refusal(session, "start 1")


def test_a_damaged_file_is_named_and_its_older_copy_is_not_believed():
    with settled(LINE) as session:
        go(session, TWO + "wait 2; direction 1 west; park")
        path = Path(session.runtime.flash.files.folder, "memory.txt")
        path.write_bytes(path.read_bytes().replace(b"47", b"48"))
        go(session, "reboot; wait 6; log ~ memory.txt is damaged")
        assert "damaged" in refusal(session, "start 1")


def test_no_part_of_a_record_is_believed():
    plan = build_layout(lines_of(LINE)).plan
    with settled(LINE) as session:
        go(session, TWO + "park")
        (line,) = [line for line in storage(session).read("memory") if line.startswith("train C")]
    key, _, record = line.partition("=")
    assert len(Railroad(plan, {key: record}).roster.parked) == 1
    for size in range(len(record)):
        assert not Railroad(plan, {key: record[:size]}).roster.parked, record[:size]


def test_flash_is_left_alone_while_trains_run_or_nothing_changes(monkeypatch):
    with settled(LINE) as session:
        go(session, "place T A east; start 1 A east; wait 2; input cab 1 throttle=30; wait 1")
        writes = []
        write = Storage.write
        monkeypatch.setattr(Storage, "write", lambda *args: writes.append(write(*args)))
        go(session, "until cab 1 front=E")
        assert not writes
        go(session, "input cab 1 throttle=0; until cab 1 moving=no; wait 2")
        assert len(writes) == 1
        go(session, "wait 600")
        assert len(writes) <= 2


@pytest.mark.parametrize("command", ["start 1 A east", "take 1 A east"])
def test_an_open_throttle_must_be_shut_first(command):
    run(
        LINE,
        f"""place T A east; input cab 1 throttle=60; {command}; wait 5; expect train T speed=0
        why cab 1 ~ rule T9; input cab 1 throttle=30; wait 5; expect train T speed=0
        input cab 1 throttle=0; input cab 1 throttle=30; until train T speed=30""",
    )


def test_an_open_throttle_must_be_shut_after_a_reset():
    run(
        LINE,
        """place T A east; start 1 A east; input cab 1 throttle=5; wait 2; lift T
        until cab 1 alarm=lost; place T A east; wait 1; reset 1; wait 5; expect train T speed=0
        input cab 1 throttle=0; input cab 1 throttle=5; until train T speed=5""",
    )


def test_resume_is_refused_while_the_stop_button_is_down():
    run(
        LINE,
        """input system stop=on; refuse resume; expect system stopped=yes
        input system stop=off; resume; expect system stopped=no""",
    )


@pytest.mark.parametrize("mph", [10, 40, 80])
def test_a_train_counts_as_moving_for_as_long_as_it_rolls(mph):
    with settled(LINE) as session:
        go(session, f"place T A east; start 1 A east; input cab 1 throttle={mph}")
        go(session, f"until train T speed={mph}")
        session.order("stop")
        while session.show("cab", "1")["moving"] == "yes":
            session.advance(10)
        go(session, "expect train T speed=0")


RING = CABS + starts("A") + "track A B C D E F G H A\n"
CUT = "reboot; wait 7;"


@pytest.mark.parametrize(
    ("moved", "believed"),
    [
        ("occupy E", "2"),  # the first is over the gap
        ("occupy E; vacate D; wait 6; occupy C; vacate B", "none"),
        ("occupy E; vacate D; wait 6; occupy C; vacate B; wait 6; occupy D; vacate C", "none"),
        ("occupy E; vacate D", "2"),
    ],
)
def test_trains_that_moved_on_before_a_power_cut_are_not_mistaken(moved, believed):
    with settled(RING) as session:
        go(session, "occupy B D; take 1 D east; take 2 B east; wait 3")
        go(session, "input cab 1 throttle=20; input cab 2 throttle=20; wait 1")
        go(session, f"{moved}; {CUT}")
        for cab in "12":
            reply = session.command("start " + cab)
            assert ("take " + cab in (reply.error or "")) == (cab != believed)


def test_stock_put_beside_a_parked_train_does_not_cast_doubt_on_it():
    run(RING, f"occupy B; take 1 B east; park; occupy C; {CUT} start 1; expect cab 1 aspect=red")


def test_a_train_that_went_in_among_stock_as_the_power_failed_still_shares_the_block():
    run(
        RING,
        f"""occupy B C; take 1 B east; wait 3; switching 1 on
        input cab 1 forestall=on throttle=4; wait 1; vacate B; {CUT}
        input cab 1 forestall=off throttle=0; take 1 C east; expect cab 1 aspect=red""",
    )


def test_take_keeps_the_side_that_unseen_cars_are_on():
    run(
        LINE + "option keep=1\n",
        """occupy F; take 1 F east; direction 1 west; wait 2; release 1
        take 1 F west; expect cab 1 cars=ahead front=F lead=E""",
    )


def test_kept_blocks_are_taken_before_they_are_vouched_for():
    run(LINE + "option keep=1 bias=no\n", "take 1 D east; vacant all; expect block C cab=1")


def test_a_parked_train_that_a_tail_reaches_into_is_forgotten():
    run(
        LINE,
        """occupy A B; take 2 A west; release 2; take 1 B west
        input cab 1 forestall=on throttle=3; wait 1; input cab 1 forestall=off throttle=0
        wait 4; direction 1 east; wait 1; input cab 1 forestall=on; input cab 1 forestall=off
        expect block A cab=1; release 1; refuse start 2""",
    )


def test_trains_in_a_record_that_has_lost_its_checksum_are_not_believed():
    with settled(LINE) as session:
        go(session, TWO + "park")
        path = Path(session.runtime.flash.files.folder, "memory.txt")
        path.write_text(path.read_text().partition("# blockpost")[0].replace("=47", "=48"))
        go(session, CUT)
        assert "damaged" in refusal(session, "start 1")
