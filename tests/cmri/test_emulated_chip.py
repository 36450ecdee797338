"""C/MRI through MicroPython's own UART driver, on the emulated RP2040. These need PICO_UF2."""

from blockpost_host.emulator.chips.cmri_model import frame
from cmri_helpers import ENABLE, NODE, Node
from helpers import play, settled

HOST = """
option clear_delay=0.1
track A B
bus L uart tx=GP4 rx=GP5
chip N smini bus=L
wire block A detector=N.1 occupied=N.25
wire block B detector=N.0
"""


def test_a_host_works_a_node_and_fails_it(uf2):
    with settled(HOST, "pico") as session:
        play(session, "expect block A occupied=no\noccupy A\nexpect pins block A occupied=on")
        play(session, "expect block B occupied=no\nfault silent N\nwait 0.1")
        play(session, "expect block B occupied=yes")


def test_a_node_answers_and_times_out(uf2):
    node = Node(NODE + "inputs=!GP2-3 outputs=GP10-11 confirm timeout=0.2", "pico")
    node.drive(3, 0)
    node.hear(frame(0, b"I", b"M\0\0\0"))
    for _ in range(2):
        assert node.hear(frame(0, b"T", b"\2" * 6) + frame(0, b"P")) == frame(0, b"R", b"\2\0\0")
    assert node.board.driven[10:12] == [0, 1]
    node.wait(250)
    assert node.board.driven[10:12] == [0, 0] and node.board.driven[ENABLE] == 0
    node.runtime.close()
