"""Starts the scan's process, and is its watchdog. If either dies, the other makes all safe."""

import fcntl
import hashlib
import os
import select
import subprocess
import sys
import tempfile
import threading
import tty
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType

import platformdirs

from blockpost.storage import Storage
from blockpost_host.errors import Failure
from blockpost_host.files import Layout
from blockpost_host.linux.scanning import Disk, last_run

SCANNER = [sys.executable, "-m", "blockpost_host.linux.scanning"]
WATCHDOG_S = 8.0  # Linux may hold a process up for seconds
_LOADING_S = 300.0


def state_folder(layout: Path) -> Path:
    """What flash is to a Pico. systemd names a service's own."""
    home = os.environ.get("STATE_DIRECTORY") or platformdirs.user_state_dir("blockpost")
    mark = hashlib.sha256(os.fsencode(layout.resolve())).hexdigest()[:8]
    return Path(home, f"{layout.stem}-{mark}")


class Keeper:
    """While it is entered, the railroad runs, with its console on the terminal `console`."""

    def __init__(self, layout: Layout, folder: Path) -> None:
        self.notices: list[str] = []
        self.doubts: list[str] = []  # once it has ended: chips that may not be at rest
        self.ended = threading.Event()  # the scan is over, and the outputs are at rest
        self._layout = layout
        self._folder = folder
        self._closing = False
        self._scanning = threading.Event()  # or never will be
        self._trouble = ""

    def _store(self) -> None:
        """A layout saved from the console stands until the file is changed."""
        storage, lines = Storage(Disk(f"{self._folder}/")), self._layout.lines
        if storage.read("source") != lines:
            storage.write("layout", lines)
            storage.write("source", lines)
        elif storage.read("layout") != lines:
            saved = self._folder / "layout.txt"
            self.notices.append(f"running {saved}, which was saved after {self._layout.source}")
        Storage(last_run(str(self._folder))).write("layout", storage.read("layout"))

    def __enter__(self) -> "Keeper":
        with ExitStack() as stack:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                lock = stack.enter_context((self._folder / "lock").open("w"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                self._store()
                self._errors = stack.enter_context(tempfile.TemporaryFile())
            except BlockingIOError:
                raise Failure(f"{self._layout.source} is already running") from None
            except OSError as error:
                raise Failure(f"{self._folder} cannot be written: {error.strerror}") from None
            inside, outside = os.openpty()
            stack.callback(os.close, outside)
            tty.setraw(outside)
            self.console = os.ttyname(outside)
            self._lifeline, beats = os.pipe()
            for descriptor in (inside, beats):
                os.set_blocking(descriptor, False)
            self._process = self._spawn([inside, beats], lock.fileno())
            os.close(inside)
            os.close(beats)
            threading.Thread(target=self._watch).start()
            stack.callback(self._close)
            self._scanning.wait()
            if not self.ended.is_set():
                self._stack = stack.pop_all()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._stack.close()

    def finish(self, *_: object) -> None:
        """Ask for the end. It takes no lock, so it can be a signal's handler."""
        self._closing = True

    def _close(self) -> None:
        self.finish()
        self.ended.wait()
        if self._trouble:
            raise Failure(self._trouble)

    def _spawn(self, descriptors: list[int], *kept: int) -> "subprocess.Popen[bytes]":
        """In a session of its own, where the terminal's Ctrl-Z cannot freeze it."""
        return subprocess.Popen(
            [*SCANNER, str(self._folder), *map(str, descriptors)],
            stdin=subprocess.DEVNULL,
            stdout=self._errors,
            stderr=self._errors,
            pass_fds=[*descriptors, *kept],
            start_new_session=True,
        )

    def _watch(self) -> None:
        try:
            patience_s, hung = _LOADING_S, False
            while not self._closing:
                hung = not select.select([self._lifeline], [], [], patience_s)[0]
                if hung or not os.read(self._lifeline, 4096):
                    break
                patience_s = WATCHDOG_S
                self._scanning.set()
            os.close(self._lifeline)
            if status := _finish(self._process, 0 if hung else WATCHDOG_S):
                self._make_safe("hung" if hung else f"ended with status {status}")
            else:
                self.doubts = self._said().splitlines()
        finally:
            self.ended.set()
            self._scanning.set()

    def _make_safe(self, how: str) -> None:
        """Chips and nodes keep their outputs, so a fresh process must put them at rest."""
        self._trouble = self._said()
        if self._scanning.is_set() or not self._trouble:
            failed = _finish(self._spawn([]), _LOADING_S)
            outcome = "TURN OFF TRACK POWER, as outputs may be on" if failed else "all is at rest"
            self._trouble = f"{self._said()}\nthe scan {how}; {outcome}".strip()

    def _said(self) -> str:
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip()


def _finish(process: "subprocess.Popen[bytes]", patience_s: float) -> int:
    with suppress(subprocess.TimeoutExpired):
        return process.wait(patience_s)
    process.kill()
    return process.wait()
