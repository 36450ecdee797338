"""A chain of 74HC165s. Pin 0 is input A of the chip nearest the Pico.

The chain's far serial input is wired to MOSI, so a marker byte follows the inputs out. Without it,
an unplugged chain would read as every block clear.
"""

from blockpost.compat import const, micropython, once, ptr8
from blockpost.io.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    import machine

_MARKER = const(0x4B)
_GOOD_READS = const(3)  # in a row, before a chain that failed is believed again


@micropython.viper
def _copy(source: ptr8, target: ptr8, first: int, size: int) -> object:
    place = 0
    while place < size:
        target[first + place] = source[place]
        place += 1
    return None


class Chip(Driver):
    @once
    def start(self) -> None:
        pin, settings = self.io.machine.Pin, self.chip.settings
        self._size: int = settings["count"]
        self._sent = bytes([_MARKER]) + bytes(self._size)
        self._received = bytearray(self._size + 1)
        self._previous = bytearray(self._size + 1)
        self._spi: machine.SPI = self.io.bus(settings["bus"])
        self._load: machine.Pin = pin(settings["load"], pin.OUT, value=1)
        self._unproved = 1
        self._used = self.chip.first >> 3 < len(self.io.inputs.raw)
        self.polled = True

    def read(self, now: int) -> None:
        strobe, received = self._load, self._received
        strobe(0)
        strobe(1)
        self._spi.write_readinto(self._sent, received)
        if received == self._previous and not self._unproved:
            return
        size = self._size
        _copy(received, self._previous, 0, size + 1)
        if received[size] != _MARKER:
            self._unproved = _GOOD_READS
            self.set_failed(True)
        elif self._unproved > 1:
            self._unproved -= 1
        else:
            self._unproved = 0
            _copy(received, self.io.inputs.raw, self.chip.first >> 3, size if self._used else 0)
            self.set_failed(False)

    def idle_ms(self, now: int) -> int:
        recovering = self._unproved and self._received[self._size] == _MARKER
        return 1 if recovering else super().idle_ms(now)
