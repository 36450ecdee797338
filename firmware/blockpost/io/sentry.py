"""Watches the stop button while there is no railroad to do so."""

from blockpost.compat import const, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.layout.wiring import Wiring
    from blockpost.platform import Platform

_POLL_MS = const(10)
_MCP23017_GPIO = const(0x12)


def post(wiring: "Wiring") -> "tuple[Any, ...]":
    """Where the button is, as plain data; empty if there is none, or it is on a C/MRI node."""
    lead = max(wiring.get("system", "stop") or (-1,))
    chip = wiring.chip_of(lead >> 1)
    if lead < 0 or chip.part not in ("gpio", "hc165", "mcp23017", "pcf8574"):
        return ()
    bus = wiring.buses[chip.settings["bus"]] if chip.first else None
    return chip.part, chip.settings, bus, (lead >> 1) - chip.first, lead & 1


class Sentry:
    """The chip must have been set up already. `close` it before anything else uses the bus."""

    def __init__(self, platform: "Platform", where: "tuple[Any, ...]") -> None:
        self.platform, self.machine = platform, platform.machine  # all that a bus asks of an `Io`
        self.pressed = False
        self.next_post: tuple[Any, ...] = ()  # for `reopen`
        self._open(where)

    def reopen(self) -> None:
        self._open(self.next_post)

    def _open(self, where: "tuple[Any, ...]") -> None:
        self._where, self._busy, self._timer = where, not where, None
        if where:
            part, settings, bus, pin, _ = where
            pins = self.machine.Pin
            self._bus = bus and load("io.buses." + bus["type"]).open_bus(self, bus)
            if part == "hc165":
                self._pin = pins(settings["load"], pins.OUT, value=1)
            elif part == "gpio":
                self._pin = pins(pin, pins.IN, pins.PULL_UP)
            if self.platform.restart:  # on a chip, compiling and importing take seconds
                self._timer = self.machine.Timer(period=_POLL_MS, callback=self.poll)
            self.poll()

    def poll(self, _: object = None) -> None:
        if not self._busy:  # else the timer has broken in on a poll
            self._busy = True
            try:
                self.pressed = self._level() != self._where[4] or self.pressed
            except (OSError, MemoryError):
                pass  # a chip that stays silent holds every cab, once the railroad is back
            self._busy = False

    def _level(self) -> int:
        part, settings, _, pin, _ = self._where
        if part == "gpio":
            return int(self._pin.value())
        data = bytearray((pin >> 3) + 1)
        if part == "hc165":
            self._pin(0)
            self._pin(1)
            self._bus.write_readinto(data, data)
        elif part == "mcp23017":
            self._bus.i2c.readfrom_mem_into(settings["address"], _MCP23017_GPIO, data)
        else:
            self._bus.i2c.readfrom_into(settings["address"], data)
        return int(data[-1] >> (pin & 7) & 1)

    def close(self) -> bool:
        """Returns whether the button was ever down."""
        self.poll()
        self._busy = True
        if self._timer:
            self._timer.deinit()
        return self.pressed
