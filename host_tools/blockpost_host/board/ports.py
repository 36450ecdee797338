"""Finds a board's serial port, and opens it."""

import errno
import os

import serial
from serial.tools import list_ports

from blockpost_host.errors import BadUsage, Failure

_MICROPYTHON = (0x2E8A, 0x0005)  # the USB vendor and product of MicroPython on a Pico
_POLL_S = 0.05


class Disconnected(Failure):
    """The port cannot be opened, or has gone away."""


class Address:
    """A device, a pseudo-terminal or a pyserial URL; with none given, the one Pico plugged in."""

    def __init__(self, port: str | None = None) -> None:
        known = list_ports.comports()
        if port is None:
            picos = sorted(p.device for p in known if (p.vid, p.pid) == _MICROPYTHON)
            if not picos:
                raise Failure(
                    "no Pico with MicroPython was found. Use a USB cable that carries data; "
                    "on a new Pico, install MicroPython first; or name the port with --port"
                )
            if picos[1:]:
                raise BadUsage(f"several Picos were found; choose with --port: {', '.join(picos)}")
            port = picos[0]
        self._port = port
        own = [p for p in known if p.device in (port, os.path.realpath(port))]
        self._identity = next(((p.serial_number, p.pid) for p in own if p.serial_number), None)

    def __str__(self) -> str:
        return self._port

    def locate(self) -> str:
        """A board that restarts may come back under another name, and another take its own."""
        if self._identity:
            ports = list_ports.comports()
            found = [p.device for p in ports if (p.serial_number, p.pid) == self._identity]
            if not found:
                raise Disconnected(f"the board at {self} is no longer plugged in")
            if os.path.realpath(self._port) not in found and self._port not in found:
                self._port = found[0]
        return self._port

    def open(self) -> serial.Serial:
        try:
            line: serial.Serial = serial.serial_for_url(
                self.locate(), baudrate=115200, timeout=_POLL_S, write_timeout=30, exclusive=True
            )
        except ValueError as error:
            raise BadUsage(f"{self} is not a serial port: {error}") from None
        except OSError as error:
            raise Disconnected(f"{self} cannot be opened: {_cause(error)}") from None
        return line


def _cause(error: OSError) -> str:
    if error.errno == errno.EACCES:
        return "permission denied; on Linux, join the group dialout and log in again"
    if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
        return "there is no such port; plug the Pico in, or leave out --port to have it found"
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "Access is denied" in str(error):
        return "another program has it; close Thonny, the panel or any terminal"
    return os.strerror(error.errno) if error.errno else str(error)
