"""Commands that run trains."""

from blockpost.compat import const
from blockpost.console.console import arguments
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import choose, fold
from blockpost.layout.plan import LEGS, SIDES
from blockpost.layout.table import NONE
from blockpost.logic.archive import BRAKING
from blockpost.logic.events import OFF_ON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.logic.cab import Cab

_START = "start CAB BLOCK east|west, or start CAB, or start all"
_PARK_STEP_MS = const(50)


def _cab(console: "Console", name: str) -> "Cab":
    return console.railroad.cabs.all[console.railroad.plan.cabs.need(name)]


def _cab_and_block(console: "Console", words: "list[str]", verb: str) -> "tuple[Cab, int]":
    arguments(words, 1, 2, verb + " CAB [BLOCK]")
    cab = _cab(console, words[0])
    return cab, console.railroad.plan.blocks.need(words[1]) if words[1:] else NONE


def start(console: "Console", words: "list[str]") -> "Reply":
    railroad = console.railroad
    if len(words) != 1:
        arguments(words, 3, 3, _START)
        cab, block = _cab(console, words[0]), railroad.plan.blocks.need(words[1])
        known = railroad.roster.parked_in(block) != NONE
        railroad.taking.start(cab, block, choose(words[2], SIDES, "direction"))
        joined = [b for b in railroad.holds.chain(cab.train.tail) if railroad.occupancy.shows(b)]
        if joined[1:] and not known:
            names = ",".join([railroad.plan.blocks.names[b] for b in reversed(joined)])
            yield f"all in {names} is taken as one train; if it is not, release and use take"
    elif fold(words[0]) == "all" and railroad.plan.cabs.find(words[0]) == NONE:
        yield from _start_all(console)
    else:
        railroad.taking.restart(_cab(console, words[0]))


def _start_all(console: "Console") -> "Reply":
    """One train that cannot be believed does not hold up the rest."""
    railroad = console.railroad
    started, refusals = 0, []
    for cab in railroad.cabs.all:
        if railroad.roster.parked_by(cab.index) != NONE or cab.index in railroad.roster.doubts:
            try:
                railroad.taking.restart(cab)
                started += 1
            except Refused as refusal:
                refusals.append(f"{railroad.plan.cabs.label(cab.index)} is not started: {refusal}")
            yield None
    yield from refusals if started else refusals[1:]
    if not started:
        nothing = "no idle cab has a remembered train; use start CAB BLOCK east|west, or take"
        raise Refused(refusals[0] if refusals else nothing)


def take(console: "Console", words: "list[str]") -> None:
    usage = "take CAB BLOCK[,BLOCK...] east|west [cars=behind], with the front block first"
    behind = bool(words) and fold(words[-1]) == "cars=behind"
    words = words[:-1] if behind else words
    arguments(words, 3, 999, usage)
    cab, names = _cab(console, words[0]), ",".join(words[1:-1]).split(",")
    blocks = [console.railroad.plan.blocks.need(name) for name in names if name]
    if not blocks:
        raise Mistake("write: " + usage)
    console.railroad.taking.take(cab, blocks, choose(words[-1], SIDES, "direction"), behind)


def release(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 1, "release CAB")
    console.railroad.taking.release(_cab(console, words[0]))


def park(console: "Console", words: "list[str]") -> "Reply":
    """Its `ok` says that the power may be switched off."""
    arguments(words, 0, 1, "park [nowait]")
    if words:
        choose(words[0], ("nowait",), "word")
    controller, archive = console.controller, console.railroad.archive
    controller.flash_fault = ""
    console.railroad.taking.park()
    while not words and archive.parking == BRAKING:
        if controller.flash_fault:
            raise Refused("the trains are not stored: " + controller.flash_fault)
        if console.typed_ahead():  # it may be `stop`
            yield "the trains are not stored yet; the log will say when the power may go off"
            return
        yield _PARK_STEP_MS


def direction(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 2, "direction CAB east|west")
    console.railroad.orders.direct(_cab(console, words[0]), choose(words[1], SIDES, "direction"))


def advance(console: "Console", words: "list[str]") -> None:
    console.railroad.coupling.advance(*_cab_and_block(console, words, "advance"))


def uncouple(console: "Console", words: "list[str]") -> None:
    console.railroad.coupling.uncouple(*_cab_and_block(console, words, "uncouple"))


def whole(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 1, "whole CAB")
    console.railroad.coupling.whole(_cab(console, words[0]))


def switching(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 2, "switching CAB on|off")
    index = _cab(console, words[0]).index
    console.railroad.orders.switching(index, choose(words[1], OFF_ON, "setting"))


def stop(console: "Console", words: "list[str]") -> None:
    """Whatever follows the word, it stops everything."""
    console.railroad.orders.stop()


def resume(console: "Console", words: "list[str]") -> None:
    arguments(words, 0, 0, "resume")
    console.railroad.orders.resume()


def reset(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 1, "reset CAB")
    console.railroad.orders.reset(_cab(console, words[0]))


def throw(console: "Console", words: "list[str]") -> None:
    arguments(words, 2, 3, "throw TURNOUT normal|reverse [onsight]")
    turnouts, turnout = console.railroad.turnouts, console.railroad.plan.turnouts.need(words[0])
    position = choose(words[1], LEGS, "position")
    if words[2:]:
        choose(words[2], ("onsight",), "word")
        turnouts.sighted(turnouts.order, turnout, position)
    else:
        turnouts.order(turnout, position)


def echo(console: "Console", words: "list[str]") -> None:
    arguments(words, 1, 1, "echo on|off")
    console.editor.echo = bool(choose(words[0], OFF_ON, "setting"))
