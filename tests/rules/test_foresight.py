"""The limit that a cab is given on the instant of an entry is the one that it then keeps."""

import pytest

from helpers import play

LAYOUT = "cab 1\nblock A start\nblock B stop={}\ntrack A B C D E"


@pytest.mark.parametrize(
    ("stop", "parked", "limits"),
    [("entry", "E", []), ("entry", "D", ["15"]), ("entry", "C", ["0"]), ("clear", "C", [])],
)
def test_the_limit_falls_first_and_only_once(railroad, stop, parked, limits):
    session = railroad(LAYOUT.format(stop))
    play(session, f"occupy A {parked}\nstart 1 A east\nwatch\noccupy B")
    events = list(session.notices)
    assert [event.split("=")[1] for event in events if "limit=" in event] == limits
    assert all("limit=" in event for event in events[: len(limits)])


def test_a_train_slows_first_when_something_appears_two_blocks_ahead(railroad):
    session = railroad(LAYOUT.format("entry"))
    play(session, "occupy A\nstart 1 A east\nwatch\noccupy C")
    events = list(session.notices)
    assert [event for event in events if "limit=" in event] == events[:1] == ["cab 1 limit=15"]


def test_the_stop_button_cuts_before_an_entry_is_followed(railroad):
    session = railroad(LAYOUT.format("entry"))
    play(session, "occupy A\nstart 1 A east\nwatch")
    session.harness.occupy(session.layout.plan.blocks.need("B"), True)
    play(session, "input system stop=on")
    assert list(session.notices)[:2] == ["system stopped=yes", "cab 1 limit=0"]
