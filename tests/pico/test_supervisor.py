"""main.py on a likeness of the board: the watchdog, every exit, and rescue from a boot loop."""

import runpy
import sys
import types

import pytest

from blockpost import supervisor
from blockpost.controller import Controller
from blockpost.platform import Files, Platform
from blockpost.storage import Storage
from blockpost_host.emulator.board import Board
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.machine import Machine, Port, Time
from helpers import ROOT
from pico_helpers import PWM, RELAY_A, WIRED, PowerCut

DRIVE = b"start 1 A east\n"


class Reset(BaseException):
    pass


class Pico:
    def __init__(self, folder, monkeypatch):
        self.files = Files(f"{folder}/")
        Storage(self.files).write("layout", WIRED)
        self.folder, self._patch = folder, monkeypatch
        monkeypatch.chdir(folder)
        likeness = types.SimpleNamespace(kbd_intr=lambda code: None)
        monkeypatch.setitem(sys.modules, "micropython", likeness)
        monkeypatch.setattr(sys, "print_exception", self._print_exception, raising=False)

    def _print_exception(self, error, file=None):
        if file:
            file.write(repr(error).encode())

    def boot(self, cause="power", events=None):
        """Returns "runs", "reset" or "prompt". At each time in `events`, type it or raise it."""
        self.board = board = Board(Clock())
        board.outside[14], board.outside[15] = 0, 1
        board.analog[26] = lambda: float(time.now > 5600)
        time, port, machine = Time(0), Port(), Machine(board)
        self.armed, self.printed, self.most_power, self.at_end = False, b"", 0, False
        events = events or {}

        def feed():
            time.now += 10
            self.printed += port.take()
            self.most_power = max(self.most_power, board.driven[PWM] or 0)
            if time.now > max([100, *events]) + 500:
                self.at_end = True
                raise PowerCut
            event = events.get(time.now, b"")
            if not isinstance(event, bytes):
                raise event
            port.type(event)

        def arm(timeout):
            assert timeout <= 8388
            self.armed = True
            return types.SimpleNamespace(feed=feed)

        def reset():
            raise Reset

        machine.WDT, machine.WDT_RESET, machine.reset = arm, "watchdog", reset
        machine.reset_cause = lambda: cause
        self._patch.setattr(supervisor, "pico", lambda: Platform(machine, time, port, self.files))
        try:
            runpy.run_path(str(ROOT / "firmware" / "main.py"))
        except Reset:
            return "runs" if self.at_end else "reset"
        return "prompt"

    def is_safe(self):
        return self.board.driven[PWM] == 0 and self.board.driven[RELAY_A] == 1


@pytest.fixture
def pico(tmp_path, monkeypatch):
    return Pico(tmp_path, monkeypatch)


@pytest.mark.parametrize("error", [ZeroDivisionError, MemoryError, KeyboardInterrupt, SystemExit])
def test_every_exit_makes_outputs_safe_and_resets_the_chip(pico, error):
    assert pico.boot(events={5500: DRIVE, 7000: error}) == "reset"
    assert pico.most_power > 0
    assert pico.is_safe()
    if error is not SystemExit:
        assert error.__name__ in (pico.folder / "crash.txt").read_text()


def test_maintenance_stops_trains_and_boots_once_without_the_watchdog(pico):
    assert pico.boot(events={5500: DRIVE, 7000: b"maintenance\n", 9000: b""}) == "reset"
    assert pico.printed.endswith(b"stopping for maintenance\r\nok\r\n")
    assert pico.most_power > 0 and pico.is_safe()
    assert pico.boot("watchdog") == "prompt"
    assert not pico.armed and set(pico.board.driven) == {None}
    assert pico.boot() == "runs" and pico.armed


def test_maintenance_does_not_drop_edits_unasked(pico):
    assert pico.boot(events={10: b"cab 2\n", 50: b"maintenance\n"}) == "runs"
    assert b"error: edits that are not saved" in pico.printed
    assert pico.boot(events={10: b"cab 2\n", 50: b"maintenance now\n"}) == "reset"


def test_a_firmware_that_keeps_failing_stops_at_the_prompt(pico):
    crash = {50: ValueError}
    assert pico.boot(events=crash) == "reset"
    assert b"restarted" not in pico.printed
    for _ in range(2):
        assert pico.boot("watchdog", crash) == "reset"
        assert b"* the controller has restarted" in pico.printed
    assert pico.boot("watchdog", crash) == "prompt"
    assert not pico.armed and pico.is_safe()
    assert pico.boot() == "runs"


def test_power_up_forgets_restarts(pico):
    for cause in ["watchdog", "watchdog", "power"] * 2:
        assert pico.boot(cause) == "runs"


def test_a_new_firmware_that_never_scans_is_not_started_again(pico, monkeypatch):
    (pico.folder / "trial").touch()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Controller, "__init__", lambda *arguments: 1 / 0)
        pico.boot("watchdog")
    assert not pico.armed
    assert pico.boot() == "prompt"


def test_a_new_firmware_that_scans_has_passed_its_trial(pico):
    (pico.folder / "trial").touch()
    assert pico.boot("watchdog") == "runs"
    assert b"restarted" not in pico.printed
    assert pico.boot() == "runs"


@pytest.mark.parametrize("stored", [None, b"\xff\xfe", b"cab 1\nnonsense\n", b"cab 1\ntrack A B\n"])
def test_with_no_layout_that_can_run_there_is_a_console_and_no_pin_moves(pico, stored):
    pico.files.remove("layout.txt")
    if stored:
        (pico.folder / "layout.txt").write_bytes(stored)
    assert pico.boot(events={10: b"show system\n"}) == "runs"
    assert pico.printed.endswith(b"ok\r\n") and set(pico.board.driven) == {None}


def test_a_layout_too_big_for_memory_leaves_a_console(pico, monkeypatch):
    start = Controller.start

    def short_of_memory(self, plan, remembered):
        if plan.blocks:
            raise MemoryError
        start(self, plan, remembered)

    monkeypatch.setattr(Controller, "start", short_of_memory)
    assert pico.boot(events={10: b"show block\n"}) == "runs"
    assert b"does not fit in memory" in pico.printed and pico.printed.endswith(b"ok\r\n")
    assert Storage(pico.files).read("layout") == WIRED


def test_with_no_room_for_either_layout_apply_restarts_the_board(pico, monkeypatch):
    start = Controller.start

    def only_at_power_up(self, plan, remembered):
        if self.suspended:
            raise MemoryError
        start(self, plan, remembered)

    monkeypatch.setattr(Controller, "start", only_at_power_up)
    assert pico.boot(events={5200: DRIVE + b"stop\n", 5400: b"option slow=14\napply\n"}) == "reset"
    assert "could not be built again" in (pico.folder / "crash.txt").read_text()
    assert pico.board.driven[RELAY_A] == 1 and pico.most_power == 0
