"""A PCF8574. It has one register and no directions: an input is a pin that is left high."""

from errno import EIO

from blockpost.io.i2c_driver import I2cDriver
from blockpost.layout.wiring import OUT


class Chip(I2cDriver):
    poll_ms = 20

    def rest_messages(self) -> "list[list[int]]":
        """As at power-up, which `check` has made sure is safe."""
        return [[0xFF]] if self.pins(OUT) else []

    def start(self) -> None:
        self._inputs = 0xFF
        for pin in self.pins(OUT):
            self._inputs ^= 1 << pin
        self._latch = bytearray(1)
        self._reply = bytearray(1)
        super().start()

    def set_up(self) -> None:
        self.send()

    def send(self) -> None:
        self._latch[0] = self.io.outputs.levels[self.chip.first >> 3] | self._inputs
        self.bus.i2c.writeto(self.address, self._latch)

    def poll(self) -> None:
        """A load may drag a high pin down, but only a reset lets a low one rise."""
        self.bus.i2c.readfrom_into(self.address, self._reply)
        if self._reply[0] & ~self._latch[0]:
            raise OSError(EIO)
        self.publish(0, self._reply[0] & self._inputs)
