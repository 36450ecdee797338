"""A PCA9685, as PWM or as plain outputs."""

from errno import EIO

from blockpost.compat import const, ints
from blockpost.io.i2c_driver import I2cDriver
from blockpost.layout.wiring import OUT, PWM

_MODE1 = const(0x00)
_MODE2 = const(0x01)
_LED0 = const(0x06)
_PRE_SCALE = const(0xFE)
_RESTART = const(0x80)
_AUTO_INCREMENT = const(0x20)
_SLEEP = const(0x10)
_TOTEM_POLE = const(0x04)
_FULL = const(4096)  # as an on or off time, this means always


class Chip(I2cDriver):
    poll_ms = 100

    def rest_messages(self) -> "list[list[int]]":
        """Fully off, as at power-up, which `check` has made sure is safe."""
        return [[_LED0 + 4 * pin + 3, _FULL >> 8] for pin in self.pins(PWM) + self.pins(OUT)]

    def start(self) -> None:
        self._wanted = ints(16)
        self._sent = ints(16)
        self._frame = bytearray(4)
        self._mode = bytearray(1)
        self._plain = self.pins(OUT)
        self._servos = self.leads("turnout", "servo")
        self._scale = (25_000_000 // self.chip.settings["hz"] + 2048) // 4096 - 1
        self._rest()
        super().start()

    def _rest(self) -> None:
        for pin in range(16):
            self._wanted[pin] = _FULL * self._servos.get(pin, 0)

    def _put(self, register: int, value: int) -> None:
        self.bus.i2c.writeto_mem(self.address, register, bytes((value,)))

    def set_up(self) -> None:
        # The prescaler can be set only in sleep, which drops every output: so only if need be.
        self.bus.i2c.readfrom_mem_into(self.address, _PRE_SCALE, self._mode)
        if self._mode[0] != self._scale:
            self._put(_MODE1, _SLEEP | _AUTO_INCREMENT)
            self._put(_PRE_SCALE, self._scale)
        self._put(_MODE1, _AUTO_INCREMENT)
        self._put(_MODE2, _TOTEM_POLE)
        for pin in range(16):
            self._sent[pin] = -1
        self.send()

    def poll(self) -> None:
        self.bus.i2c.readfrom_mem_into(self.address, _MODE1, self._mode)
        if self._mode[0] & ~_RESTART != _AUTO_INCREMENT:
            raise OSError(EIO)  # a reset has put it to sleep

    def send(self) -> None:
        levels, first, frame = self.io.outputs.levels, self.chip.first >> 3, self._frame
        for pin in self._plain:
            self._wanted[pin] = _FULL * (levels[first + (pin >> 3)] >> (pin & 7) & 1)
        for pin in range(16):
            count = self._wanted[pin]
            if count != self._sent[pin]:
                frame[1] = (count & _FULL) >> 8
                frame[2] = count & 0xFF
                frame[3] = (count & 0xF00 if count else _FULL) >> 8
                self.bus.i2c.writeto_mem(self.address, _LED0 + 4 * pin, frame)
                self._sent[pin] = count

    def set_duty(self, pin: int, duty_u16: int) -> None:
        self._wanted[pin] = (duty_u16 + 8) >> 4
        self.io.outputs.dirty = self.dirty = True

    def stop(self) -> None:
        self._rest()
        super().stop()
