"""An MCP23017, with its registers in pairs (IOCON.BANK = 0)."""

from errno import EIO

from blockpost.compat import const
from blockpost.io.i2c_driver import I2cDriver
from blockpost.layout.wiring import OUT

_IODIR = const(0x00)
_IPOL = const(0x02)
_IOCON_IF_BANKED = const(0x05)  # otherwise GPINTENB, where 0 does no harm
_IOCON = const(0x0A)
_GPPU = const(0x0C)
_GPIO = const(0x12)
_OLAT = const(0x14)


class Chip(I2cDriver):
    poll_ms = 20

    def rest_messages(self) -> "list[list[int]]":
        return [[_OLAT] + list(self.part_of(self.io.outputs.resting))] if self.pins(OUT) else []

    def start(self) -> None:
        self._directions = bytearray(b"\xff\xff")  # 1 for an input, as are unused pins
        for pin in self.pins(OUT):
            self._directions[pin >> 3] ^= 1 << (pin & 7)
        self._latch = bytearray(2)
        self._reply = bytearray(6)
        super().start()

    def set_up(self) -> None:
        put, address = self.bus.i2c.writeto_mem, self.address
        put(address, _IOCON_IF_BANKED, b"\0")
        put(address, _IOCON, b"\0")
        self.send()  # the latch before the direction, or active-low relays would click
        put(address, _IPOL, b"\0\0")
        put(address, _GPPU, self._directions)
        put(address, _IODIR, self._directions)

    def send(self) -> None:
        """The latch bits of inputs are set. A reset clears them, and so shows on any chip."""
        levels, first = self.io.outputs.levels, self.chip.first >> 3
        for port in range(2):
            self._latch[port] = levels[first + port] | self._directions[port]
        self.bus.i2c.writeto_mem(self.address, _OLAT, self._latch)

    def poll(self) -> None:
        """One read gives GPIO, OLAT and, as the address rolls over, IODIR."""
        reply = self._reply
        self.bus.i2c.readfrom_mem_into(self.address, _GPIO, reply)
        for port in range(2):
            if reply[2 + port] != self._latch[port] or reply[4 + port] != self._directions[port]:
                raise OSError(EIO)
        for port in range(2):
            self.publish(port, reply[port] & self._directions[port])
