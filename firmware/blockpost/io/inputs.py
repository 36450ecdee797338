"""The input image: debounces what the drivers read, and hands each change to its device."""

from blockpost.compat import const, ints, micropython, once, ptr8
from blockpost.logic.timers import CLOCK_MASK, NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_STEADY_MS = const(3)
_BOUNCE_MS = const(20)  # after a change, a contact is not listened to for this long


@micropython.viper
def _sift(raw: ptr8, last: ptr8, stable: ptr8, held: ptr8, used: ptr8, size: int, due: int) -> int:
    """`held` has the bits that have differed from `stable` in every sample of this window.

    When the window is `due` they are believed, and a new one opens. Returns whether any differ.
    """
    differing = 0
    place = 0
    while place < size:
        sample = raw[place]
        last[place] = sample
        change = (sample ^ stable[place]) & used[place]
        steady = change & held[place]
        if due:
            stable[place] ^= steady
            change ^= steady
            steady = change
        held[place] = steady
        differing |= change
        place += 1
    return differing


@micropython.viper
def _take_change(stable: ptr8, told: ptr8, size: int) -> int:
    """Mark the first changed bit as told, and return 2 * pin + level; or -1."""
    place = 0
    while place < size:
        change = stable[place] ^ told[place]
        if change:
            bit = 0
            while not (change >> bit) & 1:
                bit += 1
            told[place] ^= 1 << bit
            return (place * 8 + bit) * 2 + ((stable[place] >> bit) & 1)
        place += 1
    return -1


@micropython.viper
def _copy(source: ptr8, target: ptr8, size: int) -> object:
    place = 0
    while place < size:
        target[place] = source[place]
        place += 1
    return None


class Inputs:
    @once
    def __init__(self, size: int) -> None:
        self.raw = bytearray(size)  # drivers write pin levels here
        self.priming = True  # the first values are positions found, not buttons pressed
        self.untold = False
        self.settling = 0
        self.spy: Callable[[int, int], bool] | None = None  # sees each change; True swallows it
        self._size = size
        self._last = bytearray(size)
        self._stable = bytearray(size)
        self._held = bytearray(size)
        self.told = bytearray(size)
        self._warned = bytearray(size)
        self.warning = False
        self._early: dict[int, Callable[[int, int], None]] = {}  # by handler
        self._used = bytearray(size)
        self._heard = bytearray(size)  # those used, less any that may be bouncing
        self._deaf_from = -1
        self._opened = 0
        self._handlers: list[Callable[[int, int], None]] = []
        self._row = ints(size, -1)  # by byte: where its eight pins are in `_bound`
        self._bound = ints(0, 0, "i")  # index << 8 | handler << 1 | inverted

    @once
    def bind(self, lead: int, handler: "Callable[[int, int], None]", index: int) -> None:
        """Call `handler(index, on)` at the start, and at each change."""
        if handler not in self._handlers:
            self._handlers.append(handler)
        if not self._used[lead >> 4]:
            self._row[lead >> 4] = len(self._bound) >> 3
            self._bound.extend(ints(8, 0, "i"))
        self._used[lead >> 4] |= 1 << (lead >> 1 & 7)
        self._heard[lead >> 4] = self._used[lead >> 4]
        place = self._row[lead >> 4] << 3 | lead >> 1 & 7
        self._bound[place] = index << 8 | self._handlers.index(handler) << 1 | lead & 1

    @once
    def warn_of(
        self, handler: "Callable[[int, int], None]", early: "Callable[[int, int], None]"
    ) -> None:
        """Let `early` see each of a handler's changes, before any change is handled."""
        if handler in self._handlers:
            self._early[self._handlers.index(handler)] = early

    def is_on(self, lead: int) -> int:
        return (self._stable[lead >> 4] >> (lead >> 1 & 7) ^ lead) & 1

    def force(self, lead: int, on: int) -> None:
        """Stand in for a chip that cannot be read."""
        bit = 1 << (lead >> 1 & 7)
        self.raw[lead >> 4] = self.raw[lead >> 4] & ~bit | (bit if on ^ lead & 1 else 0)

    @once
    def prime(self) -> None:
        for place in range(self._size):
            self._last[place] = self.raw[place]
            self._stable[place] = self._warned[place] = self.raw[place] & self._used[place]
            self.told[place] = self._stable[place] ^ self._used[place]
        self.untold = True
        while self.step():
            pass
        self.priming = False

    def sample(self, now: int) -> None:
        if self._deaf_from >= 0 and (now - self._deaf_from) & CLOCK_MASK >= _BOUNCE_MS:
            self._deaf_from = -1
            _copy(self._used, self._heard, self._size)
        elif not self.settling and self.raw == self._last:
            return
        due = not self.settling or (now - self._opened) & CLOCK_MASK >= _STEADY_MS
        if due:
            self._opened = now
            if self.settling:
                self.untold = self.warning = True
        self.settling = _sift(
            self.raw, self._last, self._stable, self._held, self._heard, self._size, int(due)
        )

    def idle_ms(self, now: int) -> int:
        if self.settling:
            return max(0, _STEADY_MS - ((now - self._opened) & CLOCK_MASK))
        if self._deaf_from >= 0:
            return max(0, _BOUNCE_MS - ((now - self._deaf_from) & CLOCK_MASK))
        return NEVER_MS

    def step(self) -> bool:
        """Tell one change."""
        if not self.untold:
            return False
        if self.warning:
            change = _take_change(self._stable, self._warned, self._size)
            if change >= 0:
                bound = self._bound[self._row[change >> 4] << 3 | change >> 1 & 7]
                early = self._early.get(bound >> 1 & 0x7F)
                if early and not self.spy:
                    early(bound >> 8, (change ^ bound) & 1)
                return True
            self.warning = False
        change = _take_change(self._stable, self.told, self._size)
        if change < 0:
            self.untold = False
            return False
        bound = self._bound[self._row[change >> 4] << 3 | change >> 1 & 7]
        on = (change ^ bound) & 1
        if not (self.priming or bound >> 1 & 0x7F in self._early):  # a detector is always heard
            self._heard[change >> 4] &= ~(1 << (change >> 1 & 7))
            self._deaf_from = self._opened
        if not (self.spy and self.spy(change >> 1, on)):
            self._handlers[bound >> 1 & 0x7F](bound >> 8, on)
        return True
