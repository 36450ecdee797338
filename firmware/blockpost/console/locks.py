"""What `show` and `why` say of an electric lock, and the alert for its emergency release."""

from blockpost.compat import load, once
from blockpost.layout.table import NONE
from blockpost.logic.events import OFF_ON
from blockpost.logic.locks import CONTROLS, EMERGENCY, LIGHTS, PADLOCK, SECURED, STATES, TIMING
from blockpost.logic.rulebook import BY_HAND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.logic.locks import Locks
    from blockpost.logic.railroad import Railroad


def _locks(railroad: "Railroad") -> "Locks":
    assert railroad.locks
    return railroad.locks


def _describe(railroad: "Railroad", lock: int) -> "list[tuple[str, str]]":
    locks = _locks(railroad)
    pairs = [("state", STATES[locks.state[lock]])]
    for keys, bits in ((LIGHTS, locks.lights[lock]), (CONTROLS, locks.controls[lock])):
        pairs += [(key, OFF_ON[bits >> place & 1]) for place, key in enumerate(keys)]
    return pairs


def _why(console: "Console", lock: int) -> "Reply":
    locks, table = _locks(console.railroad), console.railroad.plan.table("lock")
    state, cause = locks.state[lock], locks.unrestored(lock)
    if state == SECURED:
        text = "is secured; take off the padlock to start its timer"
    elif state == EMERGENCY:
        text = "has had its emergency release used; " + (
            cause or "type restore " + table.names[lock]
        )
    elif state != TIMING:
        text = "is released, and is not secured while " + cause
    elif locks.left_ms(lock) != NONE:
        text = f"will be released in {(locks.left_ms(lock) + 999) // 1000} s"
    elif locks.controls[lock] & PADLOCK:
        text = "is not secured, since " + cause
    else:
        text = "cannot start its timer while " + locks.route_over(lock)
    yield table.label(lock) + " " + text


def _by_hand(railroad: "Railroad", leaving: int, cab: int) -> str:
    plan, block = railroad.plan, railroad.track.beyond[leaving] >> 1
    lock = _locks(railroad).unsecured(block)
    what = "its hand switch" if lock == NONE else plan.table("lock").label(lock)
    return f"{plan.blocks.label(block)} is in use while {what} is not secured; forestall to enter"


@once
def install(console: "Console") -> None:
    railroad = console.railroad
    names = railroad.plan.table("lock").names

    def alert(lock: int, state: int) -> None:
        if state == EMERGENCY:
            name = names[lock]
            console.announce(
                f"lock {name}: emergency release used; signals stay red until restore {name}"
            )

    load("console.switches")  # `restore` may be typed while trains run
    console.describers["lock"] = [_describe]
    console.whys["lock"] = _why
    console.reasons[BY_HAND] = _by_hand
    railroad.events.listen("lock", "state", alert)
    for lock, state in enumerate(_locks(railroad).state):
        alert(lock, state)
