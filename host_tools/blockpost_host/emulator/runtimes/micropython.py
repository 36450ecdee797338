"""The firmware under MicroPython's Unix port, in a process of its own."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from blockpost_host.emulator.board import Board
from blockpost_host.emulator.runtimes.flash import Flash
from blockpost_host.emulator.runtimes.messages import decode, encode
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.shipped import FIRMWARE_PACKAGE

_HERE = Path(__file__).parent
# Our packages' own __init__ files import what MicroPython lacks, so it gets empty ones.
_PRELUDE = """
import sys
class Package:
    def __init__(self, path):
        self.__path__ = path
for name, path in {packages!r}:
    sys.modules[name] = Package(path)
from blockpost_host.emulator.runtimes.agent import serve
serve({folder!r}, {start_ms}, {now})
"""


def find_interpreter() -> str:
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ.get("PATH", "")
    found = shutil.which("micropython", path=path)
    if not found:
        raise BadUsage("no micropython on PATH; install MicroPython's Unix port, 1.24 or later")
    return found


def interpreter_environment() -> dict[str, str]:
    """Lets the interpreter import the firmware."""
    return {**os.environ, "MICROPYPATH": f".frozen:{FIRMWARE_PACKAGE.parent}"}


class Runtime:
    def __init__(self, board: Board, lines: list[str]) -> None:
        self._interpreter = find_interpreter()
        self.flash = Flash(lines)
        self._board = board
        self._process: subprocess.Popen[str] | None = None
        self._printed = b""

    def boot(self, start_ms: int) -> None:
        packages = [
            ("blockpost_host", str(_HERE.parent.parent)),
            ("blockpost_host.emulator", str(_HERE.parent)),
            ("blockpost_host.emulator.runtimes", str(_HERE)),
        ]
        folder, now = self.flash.files.folder, self._board.clock.now
        code = _PRELUDE.format(packages=packages, folder=folder, start_ms=start_ms, now=now)
        self._process = subprocess.Popen(
            [self._interpreter, "-X", "heapsize=64M", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=interpreter_environment(),
            encoding="utf-8",
        )
        self._printed, _ = self._serve()

    def _send(self, *items: object) -> None:
        assert self._process and self._process.stdin
        self._process.stdin.write(encode(*items))
        self._process.stdin.flush()

    def _serve(self) -> tuple[bytes, int]:
        """Work the board for the firmware until its scan is over."""
        assert self._process and self._process.stdout
        while True:
            line = self._process.stdout.readline()
            if not line.startswith("["):
                raise Failure("the firmware stopped:\n" + line + self._process.stdout.read())
            method, *arguments = decode(line)
            if not method:
                return arguments[0], arguments[1]
            try:
                reply = (0, getattr(self._board, method)(*arguments))
            except OSError as error:
                reply = (error.args[0], None)
            self._send(*reply)

    def scan(self, typed: bytes, reading: bool) -> tuple[bytes, int]:
        self._send(self._board.clock.now, typed, reading)
        printed, idle_ms = self._serve()
        printed, self._printed = self._printed + printed, b""
        return printed, idle_ms

    def power_off(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
            self._process = None

    def close(self) -> None:
        self.power_off()
        self.flash.close()
