"""Commands for turnouts and locks."""

from blockpost.console.console import arguments
from blockpost.errors import Refused
from blockpost.layout.names import choose
from blockpost.layout.plan import LEGS
from blockpost.layout.table import NONE
from blockpost.logic.events import OFF_ON
from blockpost.logic.turnouts import UNKNOWN, WIRING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console


def restore(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 1, "restore LOCK")
    lock = console.railroad.plan.table("lock").need(words[0])
    assert console.railroad.locks
    console.railroad.locks.restore(lock)


def confirm(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 2, "confirm TURNOUT normal|reverse")
    table, turnouts = console.railroad.plan.turnouts, console.railroad.turnouts
    turnout, position = table.need(words[0]), choose(words[1], LEGS, "position")
    label, known = table.label(turnout), turnouts.position[turnout]
    if table["feedback"][turnout]:
        raise Refused(label + " has contacts, and only they can prove it")
    if turnouts.fault[turnout] == WIRING:
        raise Refused(label + " has failed wiring")
    if turnouts.wanted[turnout] != NONE:
        raise Refused(label + " is being thrown")
    if known != position:
        turnouts.assume(turnout, UNKNOWN)  # a servo must not go on holding the other end
    turnouts.assume(turnout, position)


def isolate(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 2, "isolate TURNOUT, or isolate TURNOUT off")
    turnout = console.railroad.plan.turnouts.need(words[0])
    console.railroad.turnouts.isolate(
        turnout, choose(words[1], OFF_ON, "setting") if words[1:] else 1
    )
