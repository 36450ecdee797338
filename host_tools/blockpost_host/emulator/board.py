"""The Pico as its pins see it. Every runtime works the same Board."""

import errno
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Protocol

from blockpost.layout.kinds.bus import PI_SERIAL_PORTS
from blockpost_host.emulator.analogue import Converter
from blockpost_host.emulator.clock import Clock

GPIO_COUNT = 30
Level = float | None  # 0 or 1, a PWM duty between them, or None for a pin that floats


class I2cDevice(Protocol):
    dead: bool

    def write(self, data: bytes) -> None: ...

    def read(self, count: int) -> bytes: ...


class Uart:
    """One UART's line. Bytes take their time on the wire, in both directions."""

    def __init__(self, board: "Board") -> None:
        self.byte_ms = 0.0  # 0 until the firmware opens it
        self.size = 0  # of the receive buffer; what overflows is lost
        self.received = bytearray()
        self.devices: list[Callable[[bytes], None]] = []  # each hears what the Pico sends
        self.on_receive: Callable[[], None] = lambda: None  # for a runtime that must be told
        self._board = board
        self._free_at = [0.0, 0.0]  # to the Pico, and from it

    def _carry(self, way: int, data: bytes, arrive: Callable[[], None]) -> None:
        clock = self._board.clock
        self._free_at[way] = max(self._free_at[way], clock.now) + len(data) * self.byte_ms
        clock.after(max(1, math.ceil(self._free_at[way] - clock.now)), arrive)

    def feed(self, data: bytes) -> None:
        """A device sends to the Pico."""

        def arrive() -> None:
            self.received += data[: max(0, self.size - len(self.received))]
            self._board.changed = True
            self.on_receive()

        self._carry(0, data, arrive)

    def send(self, data: bytes) -> None:
        def arrive() -> None:
            self._board.changed = True  # the firmware may be waiting for `txdone`
            for device in self.devices:
                device(data)

        self._carry(1, data, arrive)

    @property
    def sent_all(self) -> bool:
        return self._board.clock.now >= self._free_at[1]


class Board:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.driven: list[Level] = [None] * GPIO_COUNT
        self.pull = [0] * GPIO_COUNT
        self.converter = Converter()
        self.slice_hz = [0] * 8  # the two channels of a PWM slice share a frequency
        self.uarts = [Uart(self) for _ in range(PI_SERIAL_PORTS)]  # a Pico has the first two
        self.i2c_timeout_us = [0, 0]
        self.stalled_us = 0  # how long the firmware has waited on hung buses
        self.scan_until = 0  # the firmware has something new to read, up to this time
        self.changed = False
        self.on_input: Callable[[int], None] = lambda gpio: None  # for a runtime that must be told
        self.unplug()

    def unplug(self) -> None:
        """Take off everything that is wired to the board."""
        for uart in self.uarts:
            uart.devices = []
        self.outside: list[int | None] = [None] * GPIO_COUNT
        self.analog: dict[int, Callable[[], float]] = {}
        self.watchers: defaultdict[int, list[Callable[[Level], None]]] = defaultdict(list)
        self.i2c_devices: dict[tuple[int, int], I2cDevice] = {}  # by unit and address
        self.i2c_held: dict[int, int] = {}  # by unit: clocks until a chip lets go of SDA
        self.strips: dict[int, Callable[[tuple[int, ...], bytes], None]] = {}  # by GPIO
        # Each SPI device takes what is sent, and returns what it puts on MISO, if anything.
        self.spi_devices: defaultdict[int, list[Callable[[bytes], bytes | None]]] = defaultdict(
            list
        )

    def reset(self) -> None:
        """As at power-up: every pin an input, pulled down."""
        for gpio in range(GPIO_COUNT):
            self.pull[gpio] = 0
            self.pin_write(gpio, None)
        for uart in self.uarts:
            uart.size = 0
            uart.received.clear()

    def drive(self, gpio: int, level: int | None) -> None:
        """Put a level on a pin from outside."""
        self.outside[gpio] = level
        self.changed = True
        self.on_input(gpio)

    # The rest is what `machine` calls.

    def pin_pull(self, gpio: int, level: int) -> None:
        self.pull[gpio] = level

    def pin_write(self, gpio: int, level: Level) -> None:
        if level != self.driven[gpio]:
            self.driven[gpio] = level
            for watcher in self.watchers[gpio]:
                watcher(level)

    def pin_read(self, gpio: int) -> int:
        for level in (self.driven[gpio], self.outside[gpio]):
            if level is not None:
                return round(level)
        return self.pull[gpio]

    def pwm_freq(self, gpio: int, hz: int) -> None:
        self.slice_hz[gpio >> 1 & 7] = hz

    def bitstream(self, gpio: int, timing_ns: Sequence[int], data: bytes) -> None:
        """The times are high and low for a 0, then high and low for a 1."""
        if gpio in self.strips:
            self.strips[gpio](tuple(timing_ns), data)

    def uart_open(self, unit: int, baud: int, stop_bits: int, size: int) -> None:
        self.uarts[unit].byte_ms = 1000 * (9 + stop_bits) / baud
        self.uarts[unit].size = size

    def uart_write(self, unit: int, data: bytes) -> None:
        self.uarts[unit].send(data)

    def uart_any(self, unit: int) -> int:
        return len(self.uarts[unit].received)

    def uart_read(self, unit: int, most: int) -> bytes:
        received = self.uarts[unit].received
        data = bytes(received[:most])
        del received[:most]
        return data

    def uart_txdone(self, unit: int) -> bool:
        return self.uarts[unit].sent_all

    def adc_read(self, gpio: int) -> int:
        """Twelve bits."""
        return self.converter.read(self.analog[gpio]() if gpio in self.analog else 0, 12)

    def spi_transfer(self, unit: int, sent: bytes) -> bytes:
        received = b"\xff" * len(sent)  # MISO is pulled up
        for device in self.spi_devices[unit]:
            received = device(sent) or received
        return received

    def i2c_open(self, unit: int, timeout_us: int) -> None:
        self.i2c_timeout_us[unit] = timeout_us

    def i2c_transfer(self, unit: int, address: int, sent: bytes, count: int) -> bytes:
        """Write, then read."""
        if self.i2c_held.get(unit):
            self.stalled_us += self.i2c_timeout_us[unit]
            raise OSError(errno.ETIMEDOUT)
        device = self.i2c_devices.get((unit, address))
        if not device or device.dead:
            raise OSError(errno.EIO)
        if sent:
            device.write(sent)
        return device.read(count) if count else b""
