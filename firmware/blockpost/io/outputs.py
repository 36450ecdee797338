"""The output image: devices set leads here, and the drivers of changed chips send it on."""

from blockpost.compat import const, micropython, once, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.driver import Driver

OFF = const(0)
ON = const(1)
FLASH = const(2)
FLASH_MS = const(512)  # lit or dark; a power of two, so that the clock's wrap does not show


@micropython.viper
def _toggle(levels: ptr8, flashing: ptr8, size: int) -> object:
    place = 0
    while place < size:
        levels[place] ^= flashing[place]
        place += 1
    return None


class Outputs:
    @once
    def __init__(self, size: int) -> None:
        self.levels = bytearray(size)
        self.resting = bytearray(size)  # the levels that are safe
        self.drivers: list[Driver] = []  # by byte
        self.dirty = False
        self.lit = 1  # the phase that every flashing lamp shares
        self.flashers = 0
        self._flashing = bytearray(size)

    @once
    def rest(self, lead: int, on: int) -> None:
        """Say what a lead is at start-up and after any exit."""
        if lead >= 0:
            bit = 1 << (lead >> 1 & 7)
            level = bit if on ^ lead & 1 else 0
            self.resting[lead >> 4] = self.resting[lead >> 4] & ~bit | level

    def make_safe(self) -> None:
        for place in range(len(self.levels)):
            self.levels[place] = self.resting[place]
            self._flashing[place] = 0
        self.flashers = 0

    def set(self, lead: int, on: int) -> None:
        """`on` is 0 or 1. An unwired lead is ignored."""
        if lead >= 0:
            place, shift = lead >> 4, lead >> 1 & 7
            if (self.levels[place] >> shift ^ lead ^ on) & 1:
                self.levels[place] ^= 1 << shift
                self.dirty = self.drivers[place].dirty = True

    def lamp(self, lead: int, mode: int) -> None:
        if lead >= 0:
            place, bit = lead >> 4, 1 << (lead >> 1 & 7)
            if (mode == FLASH) != (self._flashing[place] & bit != 0):
                self._flashing[place] ^= bit
                change = 1 if mode == FLASH else -1
                self.flashers += change
                self.drivers[place].flashers += change
            self.set(lead, self.lit if mode == FLASH else mode)

    def flash(self) -> None:
        self.lit ^= 1
        _toggle(self.levels, self._flashing, len(self.levels))
