"""The firmware as a C/MRI node."""

import pytest

from blockpost_host.emulator.chips.cmri_model import frame
from cmri_helpers import ENABLE, NODE, Node, Noise, spoil
from helpers import ROOT, mistakes, play, settled

ONCE = pytest.mark.parametrize("runtime", ["cpython"])
PINS = "address=5 inputs=!GP2-9 outputs=GP10-17,!GP18"
INITIALISE = bytes.fromhex("ff ff 02 46 49 4d 00 00 00 03")
POLL = bytes.fromhex("ff ff 02 46 50 03")
AT_REST = [0] * 8 + [1]


@pytest.fixture
def make(runtime):
    nodes = []

    def make(text=NODE + PINS, **options):
        nodes.append(Node(text, runtime, **options))
        return nodes[-1]

    yield make
    for node in nodes:
        node.runtime.close()


def outputs(node):
    return node.board.driven[10:19]


def transmit(first, second=0):
    return frame(5, b"T", bytes([first, second, 0, 0, 0, 0]))


def test_it_talks_as_an_smini(make):
    node = make()
    assert outputs(node) == AT_REST and node.hear(POLL) == b""
    assert node.hear(INITIALISE) == b""
    assert node.hear(POLL).hex(" ") == "ff ff 02 46 52 00 00 00 03"
    node.drive(3, 0)
    assert node.hear(POLL).hex(" ") == "ff ff 02 46 52 10 02 00 00 03"
    assert node.board.driven[ENABLE] == 0
    assert node.hear(bytes.fromhex("ff ff 02 46 54 10 10 10 03 ff ff 10 02 00 03")) == b""
    assert outputs(node) == [0, 0, 0, 0, 1, 0, 0, 0, 0]
    for ignored in (
        frame(6, b"T", bytes(6)),
        frame(5, b"T", bytes(5)),
        bytes.fromhex("ff ff 02") + bytes(300),
        transmit(0)[:-1],
    ):
        assert node.hear(ignored) == b"" and outputs(node)[4] == 1
    assert node.hear(frame(6, b"P")) == b""
    node.hear(transmit(0x81))
    assert outputs(node) == [1, 0, 0, 0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    "definition, inputs, size",
    [("58 07 d0 02 a9 09", 8, 16), ("4e 00 00 01 06", 3, 3), ("43 00 00 00 00 02 03 ff ff", 2, 3)],
)
@ONCE
def test_it_is_the_size_that_its_host_says(make, definition, inputs, size):
    node = make()
    node.hear(frame(5, b"I", bytes.fromhex(definition)))
    assert node.hear(frame(5, b"T", b"\1" * size) + POLL) == frame(5, b"R", bytes(inputs))
    assert outputs(node)[0] == 1


@ONCE
def test_a_garbled_initialisation_does_not_leave_it_answering_but_deaf(make):
    node = make()
    node.hear(frame(5, b"I", bytes.fromhex("43 00 00 00 00 03 07")))
    assert node.hear(transmit(1) + POLL)
    assert node.hear(transmit(1) * 2 + POLL) == b""


@ONCE
def test_after_a_stall_only_the_latest_poll_is_answered(make):
    node = make()
    node.hear(INITIALISE)
    assert node.hear(POLL * 40) == frame(5, b"R", bytes(3))
    assert node.hear(POLL * 40 + frame(6, b"P")) == b""


def test_outputs_go_off_when_the_host_is_quiet_but_the_initialisation_stays(make):
    node = make(start_ms=(1 << 30) - 3000)
    node.hear(INITIALISE + transmit(1, 1))
    node.wait(1900)
    assert node.hear(POLL)
    node.wait(1900)
    assert outputs(node) == [1] + [0] * 8
    node.wait(100)
    assert outputs(node) == AT_REST
    assert node.hear(POLL) and outputs(node) == AT_REST
    node.hear(transmit(1, 1))
    assert outputs(node) == [1] + [0] * 8


@ONCE
def test_with_no_timeout_they_stay(make):
    node = make(NODE + PINS + " timeout=0")
    node.hear(INITIALISE + transmit(1))
    node.wait(3_600_000)
    assert outputs(node)[0] == 1


def test_confirm_ignores_one_garbled_frame(make):
    node = make(NODE + PINS + " confirm")
    node.hear(INITIALISE)
    for bits, expected in ((1, [0, 0]), (1, [1, 0]), (2, [1, 0]), (1, [1, 0]), (1, [1, 0])):
        node.hear(transmit(bits))
        assert outputs(node)[:2] == expected


@ONCE
def test_with_confirm_an_answer_means_that_the_outputs_came(make):
    node = make(NODE + PINS + " confirm timeout=1")
    node.hear(INITIALISE)
    assert node.hear(transmit(1) * 2 + POLL) and outputs(node)[0] == 1
    assert node.hear(transmit(1)[4:] + POLL) == b""
    for _ in range(20):  # a host whose outputs are always spoilt, as by a slow turnaround
        assert node.hear(INITIALISE + POLL) == b""
    assert outputs(node) == AT_REST


@pytest.mark.parametrize("stray", [b"\0", b"\xff", b"\xe0\xff"])
@ONCE
def test_a_stray_byte_from_the_hosts_line_driver_does_not_cancel_a_poll(make, stray):
    node = make()
    assert node.hear(INITIALISE + stray + POLL + stray) == frame(5, b"R", bytes(3))
    assert node.hear(POLL + b"\xff\xff") == b""


@ONCE
def test_every_byte_passes_both_ways(make):
    node = make()
    node.hear(INITIALISE)
    for byte in range(256):
        bits = [byte >> bit & 1 for bit in range(8)]
        for bit, on in enumerate(bits):
            node.board.drive(2 + bit, 1 - on)
        node.scan()
        node.uart.feed(transmit(byte))
        assert node.hear(POLL) == frame(5, b"R", bytes([byte, 0, 0]))
        assert outputs(node)[:8] == bits


def test_inputs_never_read_clear_as_a_chip_of_its_own_comes_back():
    text = "bus I i2c sda=GP16 scl=GP17\nchip X mcp23017 bus=I\n"
    text += "bus LINK uart tx=GP0 rx=GP1 baud=921600\nnode N bus=LINK address=5 inputs=X.0"
    with settled(text) as session:
        uart, chip, answers = session.board.uarts[0], session.harness.chips["X"], []
        uart.devices.append(answers.append)
        chip.drive(0, 1)
        uart.feed(INITIALISE)
        for now in range(300):
            chip.dead = 50 < now < 70
            if now > 20:
                uart.feed(POLL)
            session.advance(1)
    assert set(answers) == {frame(5, b"R", b"\1\0\0")} and 100 < len(answers) < 230


@ONCE
def test_it_is_silent_while_a_chip_of_its_own_has_failed(make):
    node = make(
        "bus I i2c sda=GP16 scl=GP17\nchip X mcp23017 bus=I\n" + NODE + "address=5 inputs=X.0"
    )
    assert node.hear(INITIALISE + POLL) == b""


@pytest.mark.parametrize(
    "text, cause",
    [
        ("inputs=GP2 outputs=GP2", "already used"),
        ("\nnode M bus=LINK", "already a node"),
        ("\nchip X smini bus=LINK", "cannot be the host"),
    ],
)
def test_mistakes(text, cause):
    assert [cause in found for _, found in mistakes(NODE + text)] == [True]


RING = """
option clear_delay=1
cab 1 accel=20 brake=30
cab 2 accel=20 brake=30
block B0 start length=120
block B3 start length=120
track B0 B1 B2 B3 B4 B5 B6 B7 B8 B0
wire cab 1 pwm=GP0 polarity=GP1 throttle=GP26
wire cab 2 pwm=GP2 polarity=GP3 throttle=GP27
bus L uart tx=GP4 rx=GP5
chip N0 smini bus=L address=0
chip N1 susic bus=L address=1 cards=OI bits=24
chip N2 cpnode bus=L address=2 inputs=24 outputs=8
""" + "\n".join(
    f"wire block B{n} detector=N{n % 3}.{n // 3} "
    f"relays=N{n % 3}.{24 + n // 3 * 2}-{25 + n // 3 * 2}"
    + f"\nblock B{n} length=120"
    * (n not in (0, 3))
    for n in range(9)
)


def test_a_host_runs_trains_through_three_nodes_on_a_lossy_bus():
    with settled(RING) as session:
        nodes = []
        for n in range(3):
            text = f"{NODE} address={n} inputs=GP2-4 outputs=GP10-15 confirm"
            nodes.append(Node(text, clock=session.clock))
            nodes[n].stand_in_for(session.harness.chips[f"N{n}"], range(2, 5), range(10, 16))
        for block in range(9):
            session.harness.refresh("block", block, "detector")
        noise = Noise(0.04, seed=1)
        spoil(session.board.uarts[1], noise, noise)
        play(session, "wait 2\nplace 1 B0 east length=50\nplace 2 B3 east length=50\nwait 0.5")
        play(session, "start 1 B0 east\nstart 2 B3 east")
        play(session, "input cab 1 throttle=60\ninput cab 2 throttle=60")
        fronts = set()
        for _ in range(14):
            play(session, "wait 1\nexpect cab 1 alarm=off\nexpect cab 2 alarm=off")
            fronts.update((cab, session.show("cab", cab)["front"]) for cab in "12")
        assert len(fronts) >= 10 and noise.spoilt > 60
        # The cable is cut. Each end makes itself safe.
        session.board.uarts[1].devices.clear()
        play(session, "wait 0.7")
        assert session.board.driven[0] == session.board.driven[2] == 0
        play(session, "wait 1.5")
        assert not any(feed.cabs for feed in session.world.feeds)
        for node in nodes:
            node.runtime.close()


def test_the_example_node_works_the_example_hosts_track():
    host, node = ((ROOT / f"boards/cmri/{name}.layout").read_text() for name in ("host", "node"))
    with settled(host + "option clear_delay=0.1") as session:
        east = Node(node, clock=session.clock)
        east.stand_in_for(session.harness.chips["EAST"], range(2, 5), (), inverted=True)
        for block in range(6):
            session.harness.refresh("block", block, "detector")
        play(session, "wait 1\noccupy TOWN\nstart 2 TOWN east\nwait 0.5")
        play(session, "expect cab 2 blocks=TOWN,VALE\nexpect signal S2 aspect=green")
        assert east.board.driven[6:15] == [1, 0, 1, 0, 1, 1, 0, 0, 1]
        east.runtime.close()
