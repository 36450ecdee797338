"""An ADS7830: a command byte picks a channel, and a read converts it."""

from blockpost_host.emulator.chips.i2c_model import I2cModel

_CHANNELS = (0, 2, 4, 6, 1, 3, 5, 7)  # by the command's C2, C1 and C0


class Model(I2cModel):
    def attach(self) -> None:
        self._levels = [0.0] * 8
        super().attach()

    def power_cut(self) -> None:
        self._command = 0

    def drive(self, pin: int, level: float) -> None:
        self._levels[pin] = level

    def write(self, data: bytes) -> None:
        self._command = data[-1]

    def read(self, count: int) -> bytes:
        single_ended = self._command >> 7
        level = self._levels[_CHANNELS[self._command >> 4 & 7]] * single_ended
        return bytes([self.board.converter.read(level, 8)]) * count
