"""A host on a bus that is miswired, slow, or two-wire."""

import pytest

from blockpost_host.emulator.chips.cmri_model import frame, frames, lag_ms
from blockpost_host.emulator.session import Session
from blockpost_host.files import build_layout
from cmri_helpers import spoil
from helpers import lines_of, play, settled

LAYOUT = """
option clear_delay=0.01
cab 1
block A start
block C start
track A B
track C D
wire cab 1 pwm=GP0 polarity=GP1 throttle=GP26
bus L uart tx=GP4 rx=GP5
chip N smini bus=L address=5
wire block A detector=N.0 relays=N.24
wire block B detector=N.1 relays=N.25
wire block C detector=GP6 relays=GP7
wire block D detector=GP8 relays=GP9
"""
TRAIN = "occupy A\nstart 1 A east\ninput cab 1 throttle=20\nwait 0.3"


def powered_up(text=LAYOUT):
    return Session(build_layout(lines_of(text)))


def with_nodes(count, baud=19200):
    others = "".join(f"chip X{n} smini bus=L address={10 + n}\n" for n in range(count - 1))
    return LAYOUT.replace("rx=GP5", f"rx=GP5 baud={baud}") + others


def delay_replies(session, delay_ms):
    uart = session.board.uarts[1]
    feed = uart.feed
    uart.feed = lambda data: session.clock.after(delay_ms, lambda: feed(data))


def about_chips(session):
    return [line for line in session.order("log") if "chip" in line]


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize(
    "reply, words",
    [
        (b"", "does not answer; check its power, its cable, address=5 and baud=19200"),
        (b"\0", "does not answer"),
        (frame(5, b"R", bytes(2)), "answers with 16 inputs, not 24"),
        (bytes(range(100, 109)), "is garbled"),
    ],
)
def test_the_log_says_what_is_wrong_with_a_node(reply, words, echo):
    with powered_up() as session:
        uart = session.board.uarts[1]
        if echo:
            uart.devices.insert(0, uart.received.extend)
        spoil(uart, to_host=lambda data: reply)
        play(session, "wait 3\nexpect block B occupied=yes")
        assert sum(f"chip N {words}" in line for line in about_chips(session)) == 1


def test_noise_that_shortens_replies_is_not_blamed_on_the_nodes_size():
    with settled(LAYOUT) as session:
        spoil(session.board.uarts[1], to_host=lambda data: data[:5] + data[6:])
        session.advance(300)
        assert "chip N is garbled" in about_chips(session)[0]


def test_a_slow_node_is_named_and_works_with_more_patience():
    for patience, occupied, told in ((0.05, "yes", True), (0.1, "no", False)):
        with powered_up(LAYOUT.replace("rx=GP5", f"rx=GP5 patience={patience}")) as session:
            delay_replies(session, 80)
            play(session, f"wait 2\nexpect block B occupied={occupied}")
            assert any("answers too late" in line for line in about_chips(session)) == told


def test_a_node_that_never_gives_three_answers_in_a_row_is_named():
    with powered_up() as session:
        answers = iter(range(999))
        spoil(session.board.uarts[1], to_host=lambda data: data * (next(answers) % 2))
        play(session, "wait 5\nexpect block B occupied=yes")
        assert any("chip N does not answer" in line for line in about_chips(session))


def test_a_node_may_take_as_long_to_initialise_as_jmri_allows():
    with powered_up() as session:
        deaf_until = 0

        def hear(data):
            nonlocal deaf_until
            if frames(data)[0][1] == b"I":
                deaf_until = session.clock.now + 500
                return data
            return data * (session.clock.now >= deaf_until)

        spoil(session.board.uarts[1], to_nodes=hear)
        play(session, "wait 1\nexpect block B occupied=no")


def test_the_echo_of_a_two_wire_bus_is_ignored():
    with settled(LAYOUT.replace("rx=GP5", "rx=GP5 enable=GP10")) as session:
        uart = session.board.uarts[1]
        uart.devices.insert(0, lambda data: uart.received.extend(data + b"\0"))
        play(session, TRAIN + "\nexpect cab 1 blocks=A,B")
        assert not about_chips(session)


@pytest.mark.parametrize("late_ms", [10, 55, 62, 70, 130])
def test_one_wrong_reply_that_comes_late_is_not_believed(late_ms):
    with settled(LAYOUT) as session:
        play(session, TRAIN)
        log, uart = session.order("log"), session.board.uarts[1]
        feed = uart.feed

        def hold_back(data):
            uart.feed = feed
            session.clock.after(late_ms, lambda: feed(frame(5, b"R", b"\2\0\0")))

        uart.feed = hold_back
        session.advance(400)
        assert uart.feed == feed
        assert [line for line in session.order("log") if line not in log and "block" in line] == []


def test_a_node_that_resets_is_found_out_and_given_its_outputs_again():
    with settled(LAYOUT) as session:
        play(session, TRAIN)
        play(session, "fault reset N\nwait 0.6")
        assert "works again" in about_chips(session)[-1] and session.world.feeds[0].cabs == {0}


def test_no_node_fails_as_the_emulator_leaps_to_the_wrap():
    with settled(with_nodes(2)) as session:
        play(session, "fault wrap in=0.2\nwait 0.3\nexpect block B occupied=no")
        assert not about_chips(session)


def test_no_cab_has_power_until_a_node_that_may_have_kept_its_relays_answers():
    with settled(LAYOUT) as session:
        play(session, "place X A east\nplace Y C east\nstart 1 A east\nwait 0.3\nfault silent N")
        session.harness.chips["N"].power_cut = lambda: None  # it has a supply of its own
        play(session, "reboot\nwait 1\nstart 1 C east\ninput cab 1 throttle=20\nwait 0.5")
        assert session.world.feeds[0].cabs == {0} and session.board.driven[0] == 0
        assert "no cab has power until chip N works" in about_chips(session)[-1]
        del session.harness.chips["N"].power_cut
        play(session, "mend all\nwait 1.5\nexpect train X speed=0\nexpect cab 1 latched=yes")
        play(session, "input cab 1 throttle=0\ninput cab 1 throttle=20\nwait 0.5")
        assert session.board.driven[0] > 0 and not session.world.feeds[0].cabs


@pytest.mark.parametrize(
    "text", [LAYOUT.replace("address=5", "optional=yes"), LAYOUT.replace("=N.2", "=GP1")]
)
def test_a_missing_node_holds_no_cab_if_it_is_optional_or_has_no_relays(text):
    with powered_up(text) as session:
        play(session, "fault silent N\noccupy C\nstart 1 C east\ninput cab 1 throttle=20\nwait 0.3")
        assert session.board.driven[0] > 0


@pytest.mark.parametrize("phase_ms", range(0, 60, 12))
def test_an_exit_outlasts_the_reply_of_a_node_that_is_deaf_while_it_answers(phase_ms):
    with settled(LAYOUT.replace("address=5", "address=5 delay_us=5000")) as session:
        play(session, TRAIN)
        deaf_until = 0

        def hear(data):
            nonlocal deaf_until
            if session.clock.now < deaf_until:
                return b""
            if frames(data)[-1][1] == b"P":
                deaf_until = session.clock.now + 9 * 5
            return data

        spoil(session.board.uarts[1], to_nodes=hear)
        delay_replies(session, 9 * 5)
        session.advance(100 + phase_ms)
        assert session.world.feeds[0].cabs
        session.runtime.controller.io.stop()
        for _ in range(200):
            session.clock.tick(1)
        assert not any(feed.cabs for feed in session.world.feeds)


@pytest.mark.parametrize(
    "nodes, baud, cut_ms", [(1, 19200, 210), (3, 19200, 618), (3, 115200, 487), (8, 19200, 1638)]
)
def test_the_times_in_the_manual_from_a_cut_cable_to_a_cut_cab(nodes, baud, cut_ms):
    """The worst comes of a cut just after the node has answered."""
    with settled(with_nodes(nodes, baud)) as session:
        play(session, "wait 1\noccupy A\nwait 0.1\n" + TRAIN + "\nwait 1")
        assert session.board.driven[0] > 0
        cut_at = []

        def cut(data):
            if cut_at:
                return b""
            cut_at.extend(session.clock.now for address, _, _ in frames(data) if address == 5)
            return data

        spoil(session.board.uarts[1], to_host=cut)
        while session.board.driven[0]:
            session.advance(1)
        assert session.clock.now - cut_at[0] == cut_ms


@pytest.mark.parametrize("nodes, baud", [(1, 1200), (12, 9600), (3, 921600)])
def test_the_emulator_knows_how_long_nodes_take_to_come_up(nodes, baud):
    with powered_up(with_nodes(nodes, baud)) as session:
        session.advance(lag_ms(session.layout.plan.wiring))
        assert not any(driver.failed for driver in session.runtime.controller.io.drivers)
