"""A chain of 74HC595s. Pin 0 is output QA of the chip nearest the Pico."""

from blockpost.compat import micropython, once, ptr8
from blockpost.io.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    import machine


@micropython.viper
def _reverse(source: ptr8, first: int, target: ptr8, size: int) -> object:
    place = 0
    while place < size:
        target[size - 1 - place] = source[first + place]
        place += 1
    return None


class Chip(Driver):
    @once
    def start(self) -> None:
        pin, settings = self.io.machine.Pin, self.chip.settings
        # The registers hold noise at power-up, so the outputs stay off until they are loaded.
        enable: machine.Pin = pin(settings["enable"], pin.OUT, value=1)
        self._latch: machine.Pin = pin(settings["latch"], pin.OUT, value=0)
        self._spi: machine.SPI = self.io.bus(settings["bus"])
        self._size: int = settings["count"]
        self._frame = bytearray(settings["count"])
        self.flashers += 1  # it cannot be read back, so it is sent afresh at each flash
        self.write()
        enable(0)

    def write(self) -> None:
        frame = self._frame
        _reverse(self.io.outputs.levels, self.chip.first >> 3, frame, self._size)  # far chip first
        self._spi.write(frame)
        self._latch(1)
        self._latch(0)
