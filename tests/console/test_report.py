"""`report`: the figures that the owner of a physical board sends in."""

from blockpost import VERSION
from blockpost_host.protocol import read_pairs
from helpers import play, settled
from pico_helpers import WIRED

LAYOUT = "\n".join(WIRED)


def test_it_gives_the_version_and_leaves_the_scan_as_it_was(railroad):
    session = railroad(LAYOUT)
    for _ in range(2):
        began, text = session.clock.now, "\n".join(session.order("report 1"))
        assert f"version={VERSION}" in text and "blocks=2 cabs=1" in text
        assert "longest_us=20000" in text and 1000 <= session.clock.now - began < 1100
    play(session, "refuse report 0\nrefuse report 100\nrefuse report soon")


def test_stop_does_not_wait_for_it():
    with settled(LAYOUT) as session:
        session.send(b"report 99\n")
        session.advance(500)
        session.send(b"stop\n")
        session.advance(50)
        assert session.runtime.controller.railroad.cabs.stopped


def test_a_chip_reports_its_memory(uf2):
    with settled(LAYOUT, "pico") as session:
        lines = session.order("report 1")
    assert "Raspberry Pi Pico with RP2040" in lines[0]
    assert 30_000 < int(read_pairs(lines[4])["free"]) < 240_000
