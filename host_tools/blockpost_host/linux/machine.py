"""As much of MicroPython's `machine` as the firmware uses, made of Blinka and pyserial.

Blinka is imported only when a pin is first used, so a railroad on C/MRI alone runs without it. Its
`board` module is never imported, since that offers to install packages.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from blockpost_host.errors import Failure
from blockpost_host.linux.uart import SerialLine

DEVICES = "/dev/"
_PULL_UP_S = 0.001  # for it to charge a long lead
_SPI_BYTES = 4096  # the most that Linux moves at a time


@contextmanager
def _opening(what: str, advice: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise Failure(
            f"{what} needs a Raspberry Pi, with Blockpost's extra `linux` installed: {error}"
        ) from None
    except (OSError, RuntimeError, ValueError) as error:
        raise Failure(f"{what} cannot be opened: {error}; {advice}") from None


@cache
def _reserve(path: str) -> None:
    """Until this process ends. Linux would let two controllers fight over one bus's chips."""
    with suppress(FileNotFoundError):  # Blinka says what is missing
        descriptor = os.open(path, os.O_RDWR)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise Failure(f"another Blockpost has {path}; stop it, or the service") from None


def _blinka_pin(gpio: int) -> Any:
    """The pin that DigitalInOut would wrap. That writes 0 on the way to becoming an output."""
    from adafruit_blinka.agnostic import detector

    if detector.chip.id != "BCM2XXX":
        raise ImportError(f"this computer is {detector.board.id or 'no board that Blinka knows'}")
    import digitalio

    if not any(kind.__module__.endswith("libgpiod_pin_2_x") for kind in digitalio.Pin.__mro__):
        raise ImportError("only gpiod 2 can set a pin's level before its direction")
    return digitalio.Pin(gpio)


class Pin:
    """A pin that is never read or driven is left alone, for Linux's I2C or SPI driver to work."""

    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP = 1
    claimed: dict[int, Any]  # a line can be had only once, and `apply` asks for it again

    def __init__(self, gpio: int, mode: int = -1, pull: int = 0, value: int = 0) -> None:
        self.gpio = gpio
        self._mode = mode
        self._level = value
        self._pin: Any = self._claim() if mode == Pin.OUT else None

    def _claim(self) -> Any:
        with _opening(f"GP{self.gpio}", "join the group gpio, and stop whatever else uses it"):
            if self.gpio not in self.claimed:
                self.claimed[self.gpio] = _blinka_pin(self.gpio)
            pin = self.claimed[self.gpio]
            if self._mode == Pin.OUT:
                pin._value = self._level  # what `init` gives Linux, together with the direction
                pin.init(mode=pin.OUT)
            else:
                pin.init(mode=pin.IN, pull=pin.PULL_UP)
                time.sleep(_PULL_UP_S)
        return pin

    def value(self, level: int | None = None) -> int:
        if level is None:
            if self._pin is None:
                self._pin = self._claim()
            return int(self._pin.value())
        if self._mode == Pin.OUT and level != self._level:
            self._pin.value(level)
            self._level = level
        return level

    __call__ = value


class SPI:
    def __init__(self, unit: int, baudrate: int, sck: Pin, mosi: Pin, miso: Pin) -> None:
        with _opening(f"SPI{unit}", "turn it on in raspi-config, and join the group spi"):
            import busio

            pins = [_blinka_pin(pin.gpio) for pin in (sck, mosi, miso)]
            _reserve(f"{DEVICES}spidev{unit}.0")
            self._bus = busio.SPI(*pins)
            self._bus.try_lock()
            self._bus.configure(baudrate=baudrate)

    def write(self, data: bytes) -> None:
        for start in range(0, len(data), _SPI_BYTES):
            self._bus.write(data[start : start + _SPI_BYTES])

    def write_readinto(self, data: bytes, buffer: bytearray) -> None:
        for start in range(0, len(data), _SPI_BYTES):
            end = min(start + _SPI_BYTES, len(data))
            self._bus.write_readinto(data, buffer, start, end, start, end)


class I2C:
    """Linux sets the bus's speed and timeout."""

    opened: dict[int, Any]  # the firmware opens it afresh after every failure

    def __init__(self, unit: int, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        if unit not in self.opened:
            with _opening(f"I2C{unit}", "turn it on in raspi-config, and join the group i2c"):
                import busio

                pins = [_blinka_pin(pin.gpio) for pin in (scl, sda)]
                _reserve(f"{DEVICES}i2c-{unit}")
                self.opened[unit] = busio.I2C(*pins)
        self._bus = self.opened[unit]

    def writeto(self, address: int, data: bytes) -> None:
        self._bus.writeto(address, bytes(data))

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        self._bus.readfrom_into(address, buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._bus.writeto(address, bytes([register]) + data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._bus.writeto_then_readfrom(address, bytes([register]), buffer)


class Machine:
    def __init__(self) -> None:
        self.Pin = type("Pin", (Pin,), {"claimed": {}})
        self.I2C = type("I2C", (I2C,), {"opened": {}})
        self.SPI = SPI
        self._lines: dict[int, SerialLine] = {}

    def UART(self, unit: int, baud: int, *, device: str, stop: int, **sizes: int) -> SerialLine:
        for other, line in list(self._lines.items()):  # from before an `apply`
            if other == unit or line.device == device:
                self._lines.pop(other).close()
        self._lines[unit] = SerialLine(device, baud, stop)
        return self._lines[unit]

    def require_ports(self) -> None:
        """Only once every chip has started, so that a missing port leaves none of them live."""
        if troubles := [line.trouble for line in self._lines.values() if line.trouble]:
            raise Failure("\n".join(troubles))
