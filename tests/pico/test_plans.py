"""The compiled plan in flash: the text stays the source of truth."""

import hashlib
import sys
from array import array
from pathlib import Path

import pytest

from blockpost import packed, plans
from blockpost.compat import SPENT
from blockpost.compiler import compile_saved
from blockpost.layout.build import Builder
from blockpost.platform import Files
from blockpost.storage import Storage
from blockpost_host.emulator.session import Session
from blockpost_host.files import load_layout, read_lines
from helpers import ROOT, play, settled

LINE = "cab 1\nblock B start\ntrack A B C"


def flash(session, name):
    return Path(session.runtime.flash.files.folder, name)


def test_plain_data_reads_back_as_it_was(tmp_path):
    value = [None, True, -7, "é\n", b"\0", bytearray(2), array("h", [-1]), {("a", 1): (False, [])}]
    files = Files(f"{tmp_path}/")
    packed.write(files, "x", value, "stamp")
    assert repr(packed.read(files, "x")) == repr(value)
    assert packed.is_sound(files, "x", "stamp") and not packed.is_sound(files, "x", "other")


def test_a_plan_that_is_cut_or_changed_at_any_byte_is_not_believed(tmp_path):
    storage = Storage(Files(f"{tmp_path}/"))
    storage.write("layout", ["track A B"])
    plans.write(storage, "layout", True, compile_saved(["track A B"], True))
    path = tmp_path / "layout.plan"
    whole = path.read_bytes()
    assert plans.is_fresh(storage, "layout", True)
    for place in range(len(whole)):
        for spoilt in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :],
        ):
            path.write_bytes(spoilt)
            assert not plans.is_fresh(storage, "layout", True)


@pytest.mark.parametrize("harm", ["missing", "damaged", "stale"])
def test_the_plan_is_made_again_from_the_text(railroad, harm):
    s = railroad(LINE)
    plan = flash(s, "layout.plan")
    if harm == "stale":  # a file that was copied by hand
        flash(s, "layout.txt").write_text(LINE + "\noption slow=9\n")
    else:
        plan.unlink() if harm == "missing" else plan.write_bytes(plan.read_bytes()[:-9])
    play(s, "reboot\nwait 6\noccupy B\nstart 1 B east")
    play(s, f"expect cab 1 limit={9 if harm == 'stale' else 15}")
    assert plans.is_fresh(Storage(s.runtime.flash.files), "layout", True)


def test_power_up_compiles_nothing_even_after_apply_and_save(monkeypatch):
    with settled(LINE) as s:
        play(s, "track C D\napply\nsave")
        monkeypatch.delattr(Builder, "steps")
        play(s, "reboot\nshow block D")


def test_a_layout_runs_though_flash_cannot_be_written(monkeypatch):
    with settled(LINE) as s:
        flash(s, "layout.plan").unlink()
        real = Files.open

        def read_only(files, name, mode):
            if mode != "rb":
                raise OSError(28)
            return real(files, name, mode)

        monkeypatch.setattr(Files, "open", read_only)
        play(s, "reboot\nwait 6\noccupy B\nstart 1 B east\noption slow=9")
        assert "flash could not be written" in s.command("apply").error
        play(s, "expect cab 1 front=B limit=15\nrelease 1\ncommission")
        assert "flash could not be written" in s.command("commission off").error


def test_a_power_cut_in_apply_brings_back_the_saved_layout_with_idle_cabs(railroad):
    s = railroad(LINE)
    play(s, "occupy B\nstart 1 B east\nwait 2\noption slow=9")
    s.send(b"apply\n")
    s.advance(50)
    play(s, "reboot\nwait 6\nexpect cab 1 state=idle\nstart 1\nexpect cab 1 limit=15")


def test_many_edits_go_to_flash_and_stay_a_draft(railroad):
    s = railroad(LINE)
    for number in range(40):
        s.order(f"block N{number}")
    assert flash(s, "draft-a.txt").exists()
    play(s, "remove block N3\nrefuse show block N0\napply\nshow block N39\nrefuse show block N3")
    play(
        s,
        "block LAST\nsave\napply\nshow block LAST\nreboot\nshow block N39\nrefuse show block LAST",
    )


def test_a_change_to_what_is_compiled_raises_the_format(tmp_path):
    """Else a board that is upgraded by `mip` would run its old plan. Change both figures here."""
    lines = ["cab 1", "track A B", "block C", "turnout T at=B.east normal=C", "signal S at=A.east"]
    packed.write(Files(f"{tmp_path}/"), "x", compile_saved(lines, True))
    assert (plans.FORMAT, hashlib.sha256((tmp_path / "x").read_bytes()).hexdigest()[:8]) == (
        1,
        "b0941dd8",
    )


@pytest.mark.parametrize("name", ["station/routes", "cmri/silence"])
def test_nothing_that_a_board_frees_is_called_while_the_railroad_runs(name):
    script = ROOT / "boards" / f"{name}.scenario"
    use, *lines = [line for line in read_lines(script) if line and not line.startswith("#")]
    called = set()
    with Session(load_layout(script.with_name(use.split()[1]))) as session:
        sys.setprofile(lambda frame, *_: called.add(frame.f_code))
        try:
            session.settle()
            play(session, "\n".join(["watch", *lines, "show cab", "log", "throttle 1 0"]))
        finally:
            sys.setprofile(None)
    assert len(called) > 100 and not called & {function.__code__ for function in SPENT}
