"""`check` and `apply` on a board that cannot hold the parser beside its railroad."""

import pytest

from blockpost import heap
from blockpost.controller import Controller
from blockpost.layout.build import Builder
from blockpost_host.emulator.runtimes import micropython
from blockpost_host.emulator.session import Session
from blockpost_host.files import load_layout
from helpers import ROOT, play, settled
from routes.plans import STATION

PAUSED = "memory is short, so the railroad is paused while the layout is checked"
DROPPED = "the routes from HE were dropped; set them again"
IN_USE = "occupy W2\nstart 1 W2 east\ntrain 1 number=42\nroute HE SE\nwait 5"


@pytest.fixture(autouse=True)
def short_of_memory(monkeypatch):
    """On MicroPython, commands are then really borrowed."""
    monkeypatch.setattr(heap, "has_room", lambda size: False)
    patch = "from blockpost import heap\nheap.has_room = lambda size: False\nserve("
    monkeypatch.setattr(micropython, "_PRELUDE", micropython._PRELUDE.replace("serve(", patch))


def fail_once(monkeypatch, owner, method):
    real = getattr(owner, method)

    def call(*arguments):
        monkeypatch.setattr(owner, method, real)
        raise MemoryError

    monkeypatch.setattr(owner, method, call)


def test_apply_carries_trains_and_turnouts_over(railroad):
    s = railroad(STATION)
    play(s, IN_USE + "\nwatch\nblock NEW")
    assert s.order("apply") == [PAUSED, DROPPED]
    play(s, "wait 0.2\nexpect cab 1 front=W2 number=42\nexpect block W1 occupied=no")
    play(s, "expect turnout T1 position=reverse\nshow block NEW\nroute HE ME\nwait 5")
    play(s, "expect signal HE clear=yes\nsave\nreboot\nshow block NEW")
    assert "a new layout is live" in s.notices


def test_a_bad_draft_is_kept_and_the_old_layout_runs_on(railroad):
    s = railroad(STATION)
    play(s, "block UNSAVED\napply\n" + IN_USE + "\nsignal Z at=NOWHERE.east")
    reply = s.command("apply")
    assert "no block NOWHERE" in reply.error and reply.lines[-1] == DROPPED
    play(s, "expect cab 1 front=W2\nshow block UNSAVED\nrefuse show signal Z")
    assert s.order("config draft")[-1] == "signal Z at=NOWHERE.east"


def test_edits_wait_for_the_compiler_which_drops_only_a_mistaken_one(railroad):
    s = railroad(STATION)
    play(s, "block ONE\nblock TWO length=abc\nblock THREE\nremove block ONE")
    assert s.order("config draft")[-1] == "# waiting: remove block ONE"
    assert "[block TWO length=abc]; that line is dropped" in s.command("apply").error
    assert s.order("config draft")[-1] == "block THREE"
    play(s, "refuse show block THREE\napply\nshow block THREE\nrefuse show block ONE")


def test_check_pauses_only_a_railroad_that_is_not_in_use(railroad):
    s = railroad(STATION)
    play(s, "block NEW\nroute HE ME")
    assert "check must pause" in s.command("check").error
    play(s, "pull HE\nwait 31\noccupy W2\nstart 1 W2 east")
    assert "check must pause" in s.command("check").error
    play(s, "release 1")
    assert s.order("check") == [PAUSED]
    play(s, "refuse show block NEW\nexpect block W1 occupied=no\napply\nshow block NEW")


def test_ctrl_c_during_the_pause_stops_the_new_railroad(railroad):
    s = railroad(STATION)
    play(s, "occupy W2\nstart 1 W2 east\noption slow=14\nwatch")
    s.send(b"apply\n")
    s.advance(50)
    s.send(b"\x03")
    s.advance(500)
    play(s, "expect system stopped=yes\nexpect cab 1 front=W2 limit=0")


@pytest.mark.parametrize(
    ("owner", "method", "cause"),
    [(Builder, "steps", "too large to read"), (Controller, "start", "does not fit in memory")],
)
def test_a_draft_that_is_too_large_leaves_the_old_layout(monkeypatch, owner, method, cause):
    with settled(STATION) as s:
        play(s, IN_USE + "\noption slow=14")
        fail_once(monkeypatch, owner, method)
        assert cause in s.command("apply").error
        play(s, "expect cab 1 front=W2 number=42")
        assert "option slow=14" in s.order("config draft")
        assert "option slow=14" not in s.order("config")


@pytest.mark.parametrize("board", ["club", "station"])
def test_an_example_is_edited_on_a_pico_with_the_panel_attached(uf2, board):
    with Session(load_layout(ROOT / f"boards/{board}/{board}.layout"), "pico") as s:
        play(s, "watch\nthrottle 1 0\nwhy cab 1\noption slow=14")
        assert s.order("apply") == [PAUSED]
        assert s.show("system")["watch"] == "on"
        play(s, "save\nreboot")
        assert any("slow=14" in line for line in s.order("config"))
