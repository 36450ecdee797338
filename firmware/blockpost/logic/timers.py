"""Numbered one-shot timers that can be listed and fired, and that survive the clock's wrap."""

from blockpost.compat import const, ints, micropython, once, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Time is 28 bits of milliseconds, so that no sum leaves MicroPython's small integers.
CLOCK_MASK = const(0xFFFFFFF)
_HALF = const(0x8000000)
_STOPPED = const(-1)
_FEW = const(16)
NEVER_MS = const(3_600_000)


@micropython.viper
def _soonest(due: ptr32, count: int, now: int) -> int:
    best = 0
    least = CLOCK_MASK
    slot = 0
    while slot < count:
        wait = (due[slot] - now + _HALF) & CLOCK_MASK
        if wait < least:
            least = wait
            best = slot
        slot += 1
    return best


class Timers:
    """Only running timers are searched, so the cost does not grow with the layout."""

    @once
    def __init__(self, small: bool = False) -> None:
        """`small` promises fewer than 32,768 timers, which then take less memory."""
        self._code = "h" if small else "i"
        self.now = 0
        self.total = 0
        self.count = 0  # how many run; they fill the first slots of `ids` and `due`
        self.ids = ints(0, 0, self._code)
        self.due = ints(0, 0, "i")
        self.next_due = 0  # never later than the soonest timer
        self.groups: list[tuple[str, int, Callable[[int], None]]] = []  # name, first id, handler
        self._slot = ints(0, 0, self._code)
        self._group = bytearray()

    def add(self, name: str, count: int, handler: "Callable[[int], None]") -> int:
        """Make `count` timers and return the first id. Timer `first + i` calls `handler(i)`."""
        first = len(self._slot)
        self._group.extend(bytes([len(self.groups)]) * count)
        self.groups.append((name, first, handler))
        self._slot.extend(ints(count, _STOPPED, self._code))
        self.total += count
        self._make_room(min(count, _FEW + count // 8))
        return first

    def _make_room(self, slots: int) -> None:
        self.ids.extend(ints(slots, 0, self._code))
        self.due.extend(ints(slots, 0, "i"))

    def start(self, timer: int, delay_ms: int) -> None:
        """Start or restart."""
        slot = self._slot[timer]
        if slot == _STOPPED:
            slot = self.count
            if slot == len(self.ids):  # seldom do so many run, so only then is memory taken
                self._make_room(_FEW)
            self._slot[timer] = slot
            self.ids[slot] = timer
            self.count = slot + 1
        due = self.due[slot] = (self.now + delay_ms) & CLOCK_MASK
        if self.count == 1 or (due - self.next_due) & _HALF:
            self.next_due = due

    def stop(self, timer: int) -> None:
        slot = self._slot[timer]
        if slot != _STOPPED:
            last = self.count = self.count - 1
            moved = self.ids[slot] = self.ids[last]
            self.due[slot] = self.due[last]
            self._slot[moved] = slot
            self._slot[timer] = _STOPPED

    def running(self, timer: int) -> bool:
        return self._slot[timer] != _STOPPED

    def left_ms(self, timer: int) -> int:
        """How long a running timer has to go."""
        return self._until(self.due[self._slot[timer]])

    def _until(self, due: int) -> int:
        wait = (due - self.now) & CLOCK_MASK
        return 0 if wait & _HALF else wait

    def idle_ms(self) -> int:
        return self._until(self.next_due) if self.count else NEVER_MS

    def describe(self, timer: int) -> "tuple[str, int]":
        """Its group's name, and its place in the group."""
        name, first, _ = self.groups[self._group[timer]]
        return name, timer - first

    def fire(self, timer: int) -> None:
        self.stop(timer)
        _, first, handler = self.groups[self._group[timer]]
        handler(timer - first)

    def step(self) -> bool:
        """Fire the most overdue timer, if there is one."""
        now = self.now
        if not self.count or (now - self.next_due) & _HALF:
            return False
        slot = _soonest(self.due, self.count, now)
        self.next_due = self.due[slot]
        if (now - self.next_due) & _HALF:
            return False
        self.fire(self.ids[slot])
        return True
