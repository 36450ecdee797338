"""The controller as a C/MRI host, of emulated nodes."""

import pytest

from blockpost_host.emulator.chips.cmri_model import frame, frames
from blockpost_host.emulator.session import Session
from blockpost_host.files import build_layout
from cmri_helpers import spoil
from helpers import lines_of, mistakes, play, settled

ONCE = pytest.mark.parametrize("runtime", ["cpython"])
BUS = "bus L uart tx=GP4 rx=GP5"
TRACK = """
option clear_delay=0.1
cab 1
cab 2
block A start
track A B
wire cab 1 pwm=GP0 polarity=GP1 throttle=GP26
wire cab 2 pwm=GP2 polarity=GP3
"""
LINE = f"""{TRACK}{BUS}
chip N smini bus=L address=5
wire block A detector=N.0 relays=N.24-25
wire block B detector=N.1 relays=N.26-27
wire system stop=N.2
"""
TRAIN = "occupy A\nstart 1 A east\nwait 0.5\n"


def first_frames(chip, count=2):
    heard = []
    text = f"block A\nwire block A detector=GP2\n{BUS}\nchip N {chip} bus=L"
    with Session(build_layout(lines_of(text))) as session:
        session.board.uarts[1].devices.append(heard.append)
        session.advance(60)
    return [data.hex(" ") for data in heard[:count]]


@pytest.mark.parametrize(
    "chip, initialisation, outputs",
    [
        ("smini", "41 49 4d 00 00 00", 6),
        ("susic address=10 cards=IOOOIO delay_us=20000", "4b 49 58 07 d0 10 02 a9 09", 16),
        ("susic address=127 cards=oi bits=24", "c0 49 4e 00 00 01 06", 3),
        (
            "cpnode address=1 inputs=16 outputs=24",
            "42 49 43 00 00 00 00 10 02 10 03" + " ff" * 6,
            3,
        ),
    ],
)
def test_the_bytes_are_those_that_jmri_sends(chip, initialisation, outputs):
    head = "ff ff 02 " + initialisation[:2]
    transmit = f"{head} 54{' 00' * outputs} 03"
    first = f"ff ff 02 {initialisation} 03 {transmit}"
    assert first_frames(chip) == [first, f"{transmit} {head} 50 03"]


def test_a_node_that_needs_no_initialisation_is_never_sent_one():
    with settled(LINE.replace("address=5", "address=5 initialise=no")) as session:
        heard = []
        session.board.uarts[1].devices.append(heard.append)
        play(session, "reboot\nfault silent N for=1.2\nwait 2\nexpect block B occupied=no")
    assert {kind for _, kind, _ in frames(b"".join(heard))} == {b"T", b"P"}


@ONCE
def test_a_train_is_detected_and_fed_across_the_clock_wrap(railroad):
    session = railroad(LINE, start_ms=(1 << 30) - 900)
    play(session, TRAIN + "expect cab 1 blocks=A,B\nexpect block B occupied=no")
    assert [feed.cabs for feed in session.world.feeds] == [{0}, {0}]
    assert not any("chip" in line for line in session.order("log"))


@ONCE
@pytest.mark.parametrize("bits", [0x02, 0x03, 0x10, 0xFF])
def test_control_bytes_in_a_reply_are_data(railroad, bits):
    wires = [f"wire block B{n} detector=N.{16 + n}" for n in range(8)]
    track = "track " + " ".join(f"B{n}" for n in range(8))
    session = railroad(
        "\n".join(["option clear_delay=0.1", track, BUS, "chip N smini bus=L", *wires])
    )
    for pin in range(24):  # after FF FF, which could open a frame
        session.harness.chips["N"].drive(pin, pin < 16 or bits >> pin - 16 & 1)
    session.advance(300)
    seen = [session.show("block", f"B{n}")["occupied"] == "yes" for n in range(8)]
    assert seen == [bool(bits >> n & 1) for n in range(8)]


@ONCE
def test_no_one_bad_reply_clears_a_block_or_presses_a_button(railroad):
    session = railroad(LINE.replace("clear_delay=0.1", "clear_delay=0.01"))
    play(session, TRAIN)
    good = frame(5, b"R", b"\1\0\0")
    bad = [good[:n] + bytes([good[n] ^ 1 << b]) + good[n + 1 :] for n in range(9) for b in range(8)]
    wrong = frame(5, b"R", b"\6\0\0")
    bad += [good[:n] for n in range(9)] + [wrong * 3]
    log, waiting = session.order("log"), []
    spoil(session.board.uarts[1], to_host=lambda data: waiting.pop() if waiting else data)
    for reply in bad:
        waiting.append(reply)
        session.advance(180)
        assert not waiting
        assert session.order("log") == log, reply
    waiting += [wrong, wrong]  # two that agree are believed
    play(session, "wait 0.1")
    assert session.order("log") != log


@pytest.mark.parametrize(
    "runtime, trouble",
    [("micropython", "silent"), ("cpython", "every other"), ("cpython", "too long")],
    indirect=["runtime"],
)
def test_a_bad_node_fails_safe_and_is_initialised_again(railroad, trouble):
    session = railroad(LINE)
    play(session, TRAIN + "input cab 1 throttle=20\nwait 0.5")
    replies, broken = [], True

    def garble(data):
        replies.append(data)
        if not broken or (trouble == "every other" and len(replies) % 2):
            return data
        return data[:-1] + b"\0\3" if trouble == "too long" else b""

    spoil(session.board.uarts[1], to_host=garble)
    assert session.board.driven[0] > 0
    session.advance(1000 if trouble == "every other" else 250)
    assert session.board.driven[0] == 0
    play(session, "expect block B occupied=yes")
    assert any("chip N has failed" in line for line in session.order("log"))
    broken = False
    session.harness.chips["N"].power_cut()
    play(session, "wait 1.2\nexpect block B occupied=no\nexpect cab 1 latched=yes")
    play(session, "input cab 1 throttle=0\ninput cab 1 throttle=20\nwait 0.5")
    assert session.board.driven[0] > 0 and session.world.feeds[0].cabs == {0}


@pytest.mark.parametrize(
    "runtime, place", [("cpython", 0), ("cpython", 1), ("micropython", 2)], indirect=["runtime"]
)
def test_no_one_bad_reply_clears_a_block_as_a_node_comes_back(railroad, place):
    session = railroad(LINE.replace("clear_delay=0.1", "clear_delay=0.01"))
    session.harness.chips["N"].dead = True
    play(session, "wait 0.5\noccupy B")  # unseen: what was last believed is "clear"
    waiting = [None] * place + [frame(5, b"R", b"\0\0\0")]
    spoil(session.board.uarts[1], to_host=lambda data: (waiting and waiting.pop(0)) or data)
    session.harness.chips["N"].dead = False
    before = len(session.order("log"))
    play(session, "wait 1.2\nexpect block A occupied=no\nexpect block B occupied=yes")
    assert not waiting
    assert not [line for line in session.order("log")[before:] if "block B occupied=no" in line]
    assert [line for line in session.order("log")[before:] if "block A occupied=no" in line]


@ONCE
def test_a_node_that_is_missing_at_power_up_is_named(railroad):
    session = railroad(LINE)
    session.harness.chips["N"].dead = True
    play(session, "reboot\nwait 1\nexpect block B occupied=yes")
    assert any("chip N does not answer" in line for line in session.order("log"))


@ONCE
@pytest.mark.parametrize("lost", [0, 1, 2])
def test_relays_break_before_they_make_on_a_slow_bus_that_loses_outputs(railroad, lost):
    others = "".join(f"chip X{n} smini bus=L address={10 + n}\n" for n in range(7))
    session = railroad(LINE + others)
    play(session, "wait 1\noccupy A\nwait 0.1\nstart 1 A east\nwait 1.5")
    changes, left = [], lost
    for cab, lead in enumerate(session.harness.leads("block", 0, "relays")):
        session.harness.load(lead, lambda on, cab=cab: changes.append((cab, on, session.clock.now)))

    def lose(data):
        nonlocal left
        address, _, outputs = frames(data)[0]
        if address == 5 and left and not outputs[0] & 1:
            left -= 1
            return frame(5, b"P")
        return data

    spoil(session.board.uarts[1], to_nodes=lose)
    session.order("release 1")
    session.order("start 2 A east")
    play(session, "wait 1.5")
    assert [change[:2] for change in changes] == [(0, 0), (1, 1)] and not left
    assert changes[1][2] - changes[0][2] >= 30


@ONCE
def test_a_cab_whose_relay_may_not_have_opened_stays_cut(railroad):
    session = railroad(LINE.replace("detector=N.0 relays=N.24-25", "detector=GP6 relays=GP7-8"))
    play(session, TRAIN)
    session.harness.chips["N"].dead = True
    session.order("release 1")
    play(session, "wait 0.5")
    cabs = session.runtime.controller.railroad.cabs.all
    assert session.world.feeds[1].cabs == {0} and cabs[0].broken


@ONCE
def test_any_exit_puts_a_node_at_rest(railroad):
    session = railroad(LINE)
    play(session, TRAIN)
    session.runtime.controller.io.stop()
    for _ in range(100):
        session.clock.tick(1)
    assert not any(feed.cabs for feed in session.world.feeds)


@ONCE
def test_the_line_driver_is_on_for_each_transmission_and_off_for_each_reply(railroad):
    session = railroad(LINE.replace(BUS, BUS + " enable=GP6"))
    levels = []

    def note(data):
        levels.append(session.board.driven[6])
        return data

    spoil(session.board.uarts[1], to_nodes=note)
    session.board.uarts[1].on_receive = lambda: note(b"")
    session.advance(200)
    assert len(levels) > 15 and all(a != b for a, b in zip(levels, levels[1:], strict=False))


@ONCE
@pytest.mark.parametrize(
    "nodes, baud, detect_ms, output_ms",
    [(1, 19200, 40, 28), (3, 19200, 108, 62), (3, 115200, 19, 11), (8, 19200, 278, 147)],
)
def test_the_reaction_times_in_the_manual(railroad, nodes, baud, detect_ms, output_ms):
    """The worst of every phase around the node's own turn, less what the Pico's own pins take."""
    chips = "".join(f"chip N{n} smini bus=L address={n}\n" for n in range(nodes))
    session = railroad(f"""option clear_delay=0.01\ntrack A B C\n{BUS} baud={baud}\n{chips}
wire block A detector=GP6 occupied=GP7\nwire block B detector=N0.0 occupied=GP8
wire block C detector=GP9 occupied=N0.24""")
    harness, worst, lit = session.harness, [0, 0, 0], {}
    for block in range(3):
        lead = harness.leads("block", block, "occupied")[0]
        harness.load(lead, lambda on, block=block: lit.update({block: session.clock.now}))
    round_ms = nodes * (17 if baud == 19200 else 3)
    polled_at = []
    session.board.uarts[1].devices.append(
        lambda data: polled_at.append(session.clock.now) if frames(data)[0][0] == 0 else None
    )
    session.advance(round_ms)
    for phase in range(-17, 2):
        session.advance((polled_at[0] + phase - session.clock.now) % round_ms)
        began = session.clock.now
        for occupied in (True, False):
            for block in range(3):
                harness.occupy(block, occupied)
            session.advance(3 * round_ms + 9 * occupied + 20 * (not occupied))
            if occupied:
                worst = [max(worst[block], lit[block] - began) for block in range(3)]
    assert (worst[1] - worst[0], worst[2] - worst[0]) == (detect_ms, output_ms)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("wire block A detector=N.24", "use N.0 to N.23"),
        ("wire block A relays=N.23-24", "use N.24 to N.71"),
        ("wire block A relays=!N.24-25", "on at power-up"),
        ("wire block A relays=N.24,GP9", "put them all on one node"),
        ("wire block A tree=N.24 feed=GP9", "put them all on one node"),
        ("wire block A connect=N.24-25 disconnect=N.26-27", "burn its coil"),
        ("output 1CTA pin=N.24", "burn its coil"),
        ("cab 3\nwire cab 3 limits=N.24-26", "could not be cut"),
        ("chip M cpnode bus=L inputs=8 outputs=8", "already has address=0"),
        ("chip M cpnode bus=L address=1 inputs=9 outputs=8", "multiples of 8"),
        ("chip M susic bus=L address=1 cards=IXO", "an I or an O"),
        ("bus M uart tx=GP12", "needs tx= and rx="),
        ("bus M uart device=/dev/ttyUSB0", "is for board pi"),
        ("node X bus=L", "no blocks or cabs"),
    ],
)
def test_unsafe_or_impossible_wiring_is_refused(line, cause):
    found = mistakes(f"{TRACK}{BUS}\nchip N smini bus=L\n{line}")
    assert found and all(cause in text for _, text in found)


@pytest.mark.parametrize("user", ["chip N smini", "chip N mcp23017", "node N"])
def test_a_bus_of_unknown_type_is_one_mistake(user):
    found = mistakes(f"bus L rs485 tx=GP4 rx=GP5\n{user} bus=L")
    assert [(line, "unknown bus type" in text) for line, text in found] == [(1, True)]
