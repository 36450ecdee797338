"""I2C with a short timeout, and a way to free a bus that a chip has hung."""

from blockpost.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import I2C

    from blockpost.io.scan import Io
    from blockpost.platform import Platform

_LONGEST_BITS = const(72)  # no driver moves more than eight bytes at a time


class I2cBus:
    def __init__(self, platform: "Platform", settings: "dict[str, Any]") -> None:
        self._platform = platform
        self._settings = settings
        self.polled_at = -1  # when a chip last had its turn
        self.recover()

    def recover(self) -> None:
        """Clock out whatever byte a chip is stuck in, then send STOP (NXP UM10204, 3.1.16)."""
        machine, settings = self._platform.machine, self._settings
        pin, pause = machine.Pin, self._platform.time.sleep_us
        sda = pin(settings["sda"], pin.OPEN_DRAIN, pin.PULL_UP, value=1)
        scl = pin(settings["scl"], pin.OPEN_DRAIN, pin.PULL_UP, value=1)
        for line, level in ((scl, 0), (scl, 1)) * 9 + ((sda, 0), (sda, 1)):
            line(level)
            pause(5)
        self.i2c: I2C = machine.I2C(
            settings["unit"],
            sda=sda,
            scl=scl,
            freq=1000 * settings["khz"],
            timeout=500 + 1000 * _LONGEST_BITS // settings["khz"],
        )


def open_bus(io: "Io", bus: "dict[str, Any]") -> I2cBus:
    return I2cBus(io.platform, bus)
