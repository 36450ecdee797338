"""Keeps calls quick on MicroPython.

It takes the frame of any but the smallest function from the heap, searching up from the lowest
free block for a gap that is large enough. Small gaps low in the heap can make each call take 2 ms.
Filling them with garbage moves the start of that search, and the next collection gives them back.
"""

from blockpost.compat import ON_CPYTHON, const
from blockpost.logic.timers import CLOCK_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

ROUNDS = const(16)  # a heap that these do not mend is left as it is
_DEPTH = const(4)  # about as deep as the logic goes
_SLOW_US = const(120)
_PLUGS = const(96)


def _call(ticks_us: "Callable[[], int]") -> int:
    return ticks_us()


def _is_slow(ticks_us: "Callable[[], int]", began: int, slow_us: int, depth: int) -> bool:
    """The zeros make its frame as large as the logic's largest."""
    now = max(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, ticks_us())
    if (now - began) & CLOCK_MASK > slow_us:
        return True
    return depth > 0 and _is_slow(ticks_us, now, slow_us, depth - 1)


def clear_the_way(ticks_us: "Callable[[], int]") -> bool:
    """Allocates only if calls are slow, and then returns True: call it again."""
    if ON_CPYTHON:
        return False
    # Judged against a call that needs no heap, since a real chip may be slower at everything.
    slow_us = max(_SLOW_US, 5 * (-(ticks_us() - _call(ticks_us)) & CLOCK_MASK))
    if not _is_slow(ticks_us, ticks_us(), slow_us, _DEPTH):
        return False
    for plug in range(_PLUGS):
        (plug,)  # noqa: B018 (one block)
    return True
