"""An analogue multiplexer in front of one ADC pin."""

from blockpost.compat import once
from blockpost.io.driver import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    import machine


class Chip(Driver):
    @once
    def start(self) -> None:
        hardware, settings = self.io.machine, self.chip.settings
        pin = hardware.Pin
        self._select: list[machine.Pin] = [pin(n, pin.OUT, value=0) for n in settings["select"]]
        self._adc: machine.ADC = hardware.ADC(pin(settings["signal"]))
        self._channel = 0

    def read_analog(self, pin: int) -> int:
        changed, channel = pin ^ self._channel, pin
        self._channel = pin
        for select in self._select:
            if changed & 1:
                select(channel & 1)
            changed >>= 1
            channel >>= 1
        return self._adc.read_u16()
