"""A serial port that behaves as a Pico's UART: it never waits, and it never fails."""

import errno
import os
import termios
import time
from contextlib import suppress

import serial
from serial.tools.list_ports import comports

_REOPEN_S = 1.0
_REFUSALS = (OSError, ValueError, termios.error)  # pyserial lets the last through


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        ports = ", ".join(sorted(port.device for port in comports())) or "none"
        return f"there is no such port, so plug it in or name another (found: {ports})"
    if number == errno.EACCES:
        return "permission is denied; join the group dialout, and log in again"
    if number in (errno.EBUSY, errno.EAGAIN):
        return "another program has it; stop JMRI, or the blockpost service"
    return f"it does not work as a serial port at this baud ({error})"


class SerialLine:
    """An adapter that is unplugged is a silent bus, until it is plugged in again.

    `trouble` says why it could not be opened to begin with.
    """

    def __init__(self, device: str, baud: int, stop_bits: int) -> None:
        self.device = device
        self._port = serial.Serial(baudrate=baud, stopbits=stop_bits, timeout=0, exclusive=True)
        self._port.port = device
        self._byte_s = (9 + stop_bits) / baud
        self._sent_at = self._lost_at = 0.0
        self.trouble = ""
        try:
            self._open()
        except _REFUSALS as error:
            self.trouble = f"device={device} cannot be opened: {_explain(error)}"
            self.close()

    def _open(self) -> None:
        self._port.open()
        with suppress(ValueError, NotImplementedError):  # else an FTDI holds replies for 16 ms
            self._port.set_low_latency_mode(True)

    def close(self) -> None:
        self._lost_at = time.monotonic()
        with suppress(OSError):
            self._port.close()

    def write(self, data: bytes, count: int) -> None:
        now = time.monotonic()
        try:
            if not self._port.is_open and now - self._lost_at > _REOPEN_S:
                self._open()
            if self._port.is_open:
                os.write(self._port.fileno(), data[:count])  # pyserial's own would spin when full
        except BlockingIOError:
            pass  # lost, as to noise
        except _REFUSALS:
            self.close()
        # Not added to the last: a node on USB answers faster than any baud, and it would run ahead.
        self._sent_at = now + count * self._byte_s

    def any(self) -> int:
        try:
            return self._port.in_waiting if self._port.is_open else 0
        except OSError:
            self.close()
            return 0

    def readinto(self, buffer: bytearray, most: int) -> int:
        try:
            data = self._port.read(most)
        except OSError:
            self.close()
            return 0
        buffer[: len(data)] = data
        return len(data)

    def txdone(self) -> bool:
        return time.monotonic() >= self._sent_at

    def flush(self) -> None:
        """By the clock, since draining a port that is stuck would wait for ever."""
        time.sleep(max(0, self._sent_at - time.monotonic()))
