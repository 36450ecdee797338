"""Frames as NMRA LCS-9.10.1, version 1.1, spells them. None is built by our own code."""

import pytest

from blockpost_host.emulator.session import Session
from blockpost_host.files import build_layout
from cmri_helpers import NODE, Node
from helpers import lines_of

SYN, STX, ETX, DLE = b"\xff", b"\x02", b"\x03", b"\x10"
UA = bytes([65 + 9])
# The standard gives formats, and no worked example: these are its section D, filled in.
INITIALISE = SYN + SYN + STX + UA + b"I" + b"M" + b"\0\0" + b"\0" + ETX
POLL = SYN + SYN + STX + UA + b"P" + ETX
RECEIVE = SYN + SYN + STX + UA + b"R" + DLE + STX + DLE + ETX + DLE + DLE + ETX
TRANSMIT = SYN + SYN + STX + UA + b"T" + DLE + STX + DLE + ETX + DLE + DLE + b"\0\0\0" + ETX
BITS = [1, 8, 9, 20]  # those of 02 03 10, from the low bit of the first byte
TABLE_1 = """
O=2 I=1 OO=10 OI=6 IO=9 II=5 OOO=42 OOI=26 OIO=38 OII=22 IOO=41 IOI=25 IIO=37 III=21 OOOO=170
OOOI=106 OOIO=154 OOII=90 OIOO=166 OIOI=102 OIIO=150 OIII=86 IOOO=169 IOOI=105 IOIO=153 IOII=89
IIOO=165 IIOI=101 IIIO=149 IIII=85
"""


def host(text):
    """With no node on its bus. Returns it, and what it sends."""
    session = Session(build_layout(lines_of("bus L uart tx=GP4 rx=GP5\n" + text)))
    sent = []
    session.board.uarts[1].devices[:] = [sent.append]
    return session, sent


def test_a_host_sends_and_reads_the_four_messages():
    """Each block's lamp is the output bit that has its detector's number."""
    lines = ["option clear_delay=0.01", "chip N smini bus=L address=9"]
    lines += [f"block B{n}\nwire block B{n} detector=N.{n} occupied=N.{24 + n}" for n in range(24)]
    session, sent = host("\n".join(lines))
    with session:
        uart = session.board.uarts[1]
        uart.devices.append(lambda data: data.endswith(POLL) and uart.feed(RECEIVE))
        session.advance(300)
        assert sent[0].startswith(INITIALISE) and sent[-1] == TRANSMIT + POLL
        assert [n for n in range(24) if session.show("block", f"B{n}")["occupied"] == "yes"] == BITS


def test_a_node_reads_and_sends_the_four_messages():
    places = [f"GP{2 + n}" for n in range(4)], [f"GP{10 + n}" for n in range(4)]
    inputs, outputs = (
        ",".join(pins[BITS.index(n)] if n in BITS else "none" for n in range(24)) for pins in places
    )
    node = Node(f"{NODE}address=9 inputs={inputs} outputs={outputs}")
    for gpio in range(2, 6):
        node.drive(gpio, 1)
    assert node.hear(INITIALISE) == node.hear(TRANSMIT) == b""
    assert node.hear(POLL) == RECEIVE and node.board.driven[10:14] == [1] * 4


@pytest.mark.parametrize("letter, bits", [(b"N", 24), (b"X", 32)])
def test_both_ends_know_every_card_set_of_table_1(letter, bits):
    node = Node(NODE + "address=9")
    for cards, value in (entry.split("=") for entry in TABLE_1.split()):
        head, card_set = SYN + SYN + STX + UA, bytes([int(value)])
        definition = head + b"I" + letter + b"\0\0" + b"\1"
        chip = f"chip N susic bus=L address=9 cards={cards} bits={bits}"
        session, sent = host(f"block A\nwire block A detector=GP2\n{chip}")
        with session:
            session.advance(40)
        # The standard asks for DLE only in T and R. JMRI uses it in I too, and so do we.
        assert sent[0].startswith(definition + DLE * (card_set == STX) + card_set + ETX)
        reply = head + b"R" + bytes(cards.count("I") * bits // 8) + ETX
        assert node.hear(definition + card_set + ETX + POLL) == reply
