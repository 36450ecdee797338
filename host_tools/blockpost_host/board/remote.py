"""A board at MicroPython's prompt, worked through mpremote. It serves `install` as a Transport."""

import ast
import base64
import contextlib
import io
import struct
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from blockpost import marks
from blockpost_host.board.bundle import MPY_FORMAT, STARTERS
from blockpost_host.board.client import PATIENCE_S
from blockpost_host.board.ports import Address, Disconnected
from blockpost_host.errors import Failure

_CHUNK_BYTES = 3072
_ARM = range(4, 9)  # the .mpy architectures that run armv6m code
# Base64 is a third the size of the escaped text that mpremote's own copying sends.
_HELPERS = """
import os, hashlib, binascii
def sizes(folder):
    for entry in os.ilistdir(folder):
        name = folder + entry[0]
        if entry[1] == 0x4000:
            yield from sizes(name + '/')
        else:
            yield name[1:], entry[3]
def chunks(name):
    with open(name, 'rb') as file:
        while data := file.read(768):
            yield data
def digest(name):
    total = hashlib.sha256()
    for data in chunks(name):
        total.update(data)
    return total.digest()
def attempt(action, names):
    for name in names:
        try:
            action(name)
        except OSError:
            pass
os.chdir('/')
"""


def check_micropython(platform: str, version: tuple[int, ...], mpy: int) -> None:
    """From `sys.platform`, and `version` and `_mpy` of `sys.implementation`."""
    has = f"the board has MicroPython {'.'.join(map(str, version[:3]))}"
    if platform != "rp2":
        raise Failure(f"the board is not a Pico with MicroPython; it calls itself {platform}")
    if version[:2] < (1, 24):  # before it, UART.txdone() ignores the last byte
        raise Failure(f"{has}, which is too old; install 1.24 or later")
    if (found := (mpy & 0xFF, mpy >> 8 & 3)) != MPY_FORMAT:
        raise Failure(f"{has}, whose .mpy format {found[0]}.{found[1]} is not 6.3; install 1.28")
    if mpy >> 10 & 0xF not in _ARM:
        raise Failure(f"{has} for RISC-V; install the Arm build")


def _folders(name: str) -> list[str]:
    """Those that lead to a file, outermost first."""
    return [name[:place] for place, letter in enumerate(name) if letter == "/"]


class Remote:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._sizes: dict[str, int] | None = None
        with self._talking():
            self._link = SerialTransport(address.locate(), timeout=PATIENCE_S)
        try:
            # mpremote prints what it read when it fails. The soft reset frees a crashed heap.
            with self._talking(), contextlib.redirect_stdout(io.StringIO()):
                self._link.enter_raw_repl(timeout_overall=PATIENCE_S)
        except BaseException:
            self._link.serial.close()
            raise

    def __enter__(self) -> "Remote":
        try:
            self._run("import sys\ni = sys.implementation")
            check_micropython(*self._ask("sys.platform, i.version[:3], getattr(i, '_mpy', 0)"))
            self.model = str(self._ask("i._machine"))
            self._run(_HELPERS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):
            if self._link.in_raw_repl:
                self._link.exit_raw_repl()
        self._link.serial.close()

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except (OSError, TransportError, struct.error) as error:
            raise Disconnected(f"the connection to {self._address} was lost: {error}") from None

    def _run(self, code: str) -> bytes:
        with self._talking():
            printed, error = self._link.exec_raw(code, timeout=PATIENCE_S)
        if error:
            cause = error.decode(errors="replace").strip().splitlines()[-1]
            full = cause.endswith((" 28", "ENOSPC"))
            raise Failure("the board's flash is full" if full else f"the board reports {cause}")
        return bytes(printed)

    def _ask(self, expression: str) -> Any:
        return ast.literal_eval(self._run(f"print(repr(({expression})))").decode())

    def _change(self, code: str) -> None:
        self._sizes = None
        self._run(code)

    def sizes(self) -> dict[str, int]:
        if self._sizes is None:
            self._sizes = dict(self._ask("list(sizes('/'))"))
        return dict(self._sizes)

    def free_blocks(self) -> int:
        return int(self._ask("os.statvfs('/')[3]"))

    def digest(self, name: str) -> bytes:
        return bytes(self._ask(f"digest({name!r})"))

    def read(self, name: str) -> bytes:
        code = f"for data in chunks({name!r}): print(binascii.b2a_base64(data).decode())"
        return b"".join(map(base64.b64decode, self._run(code).split()))

    def write(self, name: str, data: bytes) -> None:
        code = f"attempt(os.mkdir, {_folders(name)!r})\nfile = open({name!r}, 'wb')\n"
        for place in range(0, len(data), _CHUNK_BYTES):
            if place:
                self._change(code)
                code = ""
            text = base64.b64encode(data[place : place + _CHUNK_BYTES])
            code += f"file.write(binascii.a2b_base64({text!r}))\n"
        self._change(code + "file.close()")

    def rename(self, old: str, new: str) -> None:
        self._change(f"os.rename({old!r}, {new!r})")

    def remove(self, name: str) -> None:
        self._change(f"os.remove({name!r})\nattempt(os.rmdir, {_folders(name)[::-1]!r})")

    def set_aside_other_program(self) -> list[str]:
        """Rename a boot.py or main.py that is not ours, and return the new names."""
        names, moved = set(self._ask("os.listdir()")), []
        for name in STARTERS:
            if name in names and (text := self.read(name)) and b"Blockpost" not in text[:80]:
                spare = name + ".before-blockpost"
                while spare in names:
                    spare += "+"
                self.rename(name, spare)
                moved.append(spare)
        return moved

    def restart(self, for_maintenance: bool = False) -> None:
        """A hard reset, which alone stops the watchdog. The port may vanish for a moment."""
        if for_maintenance:
            self.write(marks.MAINTENANCE, b"")
        with self._talking():
            self._link.exec_raw_no_follow(
                "import machine, time\ntime.sleep_ms(50)\nmachine.reset()"
            )
        self._link.in_raw_repl = False
