"""The heads of wayside signals: three lamps, a bi-colour LED, or a WS2812. Each rests at red."""

from blockpost.compat import load, once
from blockpost.io.devices.lamps import show_aspect
from blockpost.io.outputs import FLASH, OFF, ON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.io.scan import Io

# By aspect: red and green, which together make yellow. Shunt goes between red and yellow.
_BICOLOUR = ((OFF, OFF), (OFF, ON), (ON, ON), (FLASH, FLASH), (ON, FLASH), (ON, OFF), (FLASH, OFF))
_PIXEL = (OFF, ON, ON, FLASH, ON, ON, FLASH)


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        self._outputs = io.outputs
        self._lamps = io.wiring.get("signal", "lamps")
        self._bicolour = io.wiring.get("signal", "bicolour")
        self._pixels = io.wiring.get("signal", "pixel")
        for leads, width in ((self._lamps, 3), (self._bicolour, 2), (self._pixels, 1)):
            for place, lead in enumerate(leads or ()):
                io.outputs.rest(lead, place % width == 0)
        if self._pixels:
            led = load("io.chips.ws2812")
            self._colours = (
                led.RED,
                led.GREEN,
                led.YELLOW,
                led.YELLOW,
                led.WHITE,
                led.RED,
                led.RED,
            )
        io.railroad.events.listen("signal", "aspect", self._show)

    def _show(self, signal: int, aspect: int) -> None:
        outputs = self._outputs
        if self._lamps:
            show_aspect(outputs, self._lamps, signal, aspect)
        if self._bicolour:
            red, green = _BICOLOUR[aspect]
            outputs.lamp(self._bicolour[2 * signal], red)
            outputs.lamp(self._bicolour[2 * signal + 1], green)
        if self._pixels and self._pixels[signal] >= 0:
            lead = self._pixels[signal]
            strip: Any = outputs.drivers[lead >> 4]
            strip.set_colour((lead >> 1) - strip.chip.first, self._colours[aspect])
            outputs.lamp(lead, _PIXEL[aspect])
