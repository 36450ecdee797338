"""Runs the controller on a board, under the watchdog, and deals with every way that can end.

The watchdog cannot be stopped and outlives a soft reset, so once it is armed the only way out is
a hard reset. That also returns every pin to its power-up state. A soft reset only leads from one
of the firmware's two programs to the other, with a baton between them.
"""

import gc
import sys

from blockpost import marks
from blockpost.compat import const, load
from blockpost.platform import Files, Platform, pico

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.controller import Controller

_MOST_RESTARTS = const(3)
RESTARTED = "the controller has restarted; start each cab again"
IDLE_REGISTER = 0x4005800C  # the watchdog's first scratch register, which the emulator watches


class _Restart(BaseException):
    pass


def _restart() -> None:
    raise _Restart


def _count_restarts(platform: Platform) -> int:
    files, machine = platform.files, platform.machine
    if machine.reset_cause() != machine.WDT_RESET or files.exists(marks.UNFINISHED):
        files.discard(marks.RESTARTS)
        return 0
    with files.open(marks.RESTARTS, "ab") as file:
        file.write(b"+")
        return file.tell()


def _record(files: Files, error: BaseException) -> None:
    print_exception: Any = getattr(sys, "print_exception")  # noqa: B009 (CPython lacks it)
    gc.collect()
    with files.open(marks.CRASH, "wb") as file:
        print_exception(error, file)
    print_exception(error)


def _leave(files: Files) -> None:
    """For the prompt, with all at rest. The wiring may be another by the next boot."""
    files.discard(marks.RESTARTS)
    files.discard(marks.OUTSIDE)


def _scan_for_ever(controller: "Controller") -> None:
    scan, platform = controller.scan, controller.platform
    emulated = platform.emulated
    while True:
        feed = platform.guard()
        patience_ms = platform.patience_ms
        while platform.patience_ms == patience_ms:  # until a scan has expected a stall
            scan()
            feed()
            if emulated:
                platform.machine.mem32[IDLE_REGISTER] = controller.idle_ms()


def run() -> None:
    platform = pico()
    if hasattr(platform.machine, "soft_reset"):
        platform.restart = _restart
    try:
        _run(platform)
    except _Restart:
        if platform.files.exists(marks.UNFINISHED):
            platform.files.rename(marks.UNFINISHED, marks.TRIAL)
        platform.machine.soft_reset()


def _run(platform: Platform) -> None:
    import micropython

    files, machine = platform.files, platform.machine
    resumed = files.exists(marks.BATON)
    if resumed:
        platform.guard()
        platform.expect_stall()
    elif files.exists(marks.OUTSIDE):
        load("outside").make_safe(platform)
    if files.exists(marks.TRIAL):
        # If this boot locks the chip up, the next one stops at the prompt.
        files.rename(marks.TRIAL, marks.UNFINISHED)
    restarts = 0 if resumed else _count_restarts(platform)
    # Until the watchdog is armed, an exception or Ctrl-C leads to the prompt with nothing powered.
    controller: Controller = load("controller").Controller(platform)
    if restarts >= _MOST_RESTARTS:
        controller.stop()  # only now, since each output's resting level is in the layout
        _leave(files)
        print("Blockpost keeps failing, and has stopped. See", marks.CRASH, "if there is one.")
        return
    if restarts:
        controller.console.announce(RESTARTED)
    # Line noise must not raise KeyboardInterrupt; the console reads Ctrl-C as `stop`.
    micropython.kbd_intr(-1)
    platform.guard()
    try:
        try:
            platform.expect_stall()
            controller.scan()
            files.discard(marks.UNFINISHED)
            _scan_for_ever(controller)
        finally:
            controller.stop()
            platform.expect_stall()
    except _Restart:
        raise
    except BaseException as error:
        try:
            if isinstance(error, SystemExit):
                _leave(files)
                files.open(marks.MAINTENANCE, "wb").close()
            else:
                _record(files, error)
        finally:
            machine.reset()
