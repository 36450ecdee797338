"""What one program hands to the next across a restart: a dict of plain data, in flash.

It can be taken only once, and only just after it was left, so a power cut or a hang loses it.

    run      the record whose plan is to run
    read     the record of a draft, if the compiler is to read it first
    news     what to announce at a start that is like a power-up
    stopped  the stop button has been down

The rest belongs to `console.rebuilding`.
"""

from blockpost import packed
from blockpost.compat import const
from blockpost.logic.timers import CLOCK_MASK
from blockpost.marks import BATON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from blockpost.io.sentry import Sentry
    from blockpost.platform import Platform

    Baton: TypeAlias = dict[str, Any]

_LONGEST_MS = const(8000)  # the clock runs on through a soft reset, and through no other


def _leave(platform: "Platform", baton: "Baton") -> None:
    platform.expect_stall()
    packed.write(platform.files, BATON, (platform.time.ticks_ms() & CLOCK_MASK, baton))


def rehearse(platform: "Platform", baton: "Baton") -> None:
    """Raises OSError if flash will not take it, while there is still a way back."""
    _leave(platform, baton)
    platform.files.discard(BATON)


def find(platform: "Platform") -> "Baton | None":
    """Follow with `discard`, which is slow, once the stop button is being watched."""
    files = platform.files
    left, baton = packed.read(files, BATON) if packed.is_sound(files, BATON) else (0, None)
    return baton if (platform.time.ticks_ms() - left) & CLOCK_MASK < _LONGEST_MS else None


def pass_on(platform: "Platform", baton: "Baton", sentry: "Sentry") -> "Baton":
    """On a chip this is a soft reset. Elsewhere, or if flash fails, it returns the baton."""
    try:
        _leave(platform, baton)
        if sentry.close():
            baton["stopped"] = True
            _leave(platform, baton)
    except OSError:
        baton["stopped"] = sentry.close() or baton.get("stopped")
        return baton
    if platform.restart:
        platform.restart()
    return find(platform) or baton
