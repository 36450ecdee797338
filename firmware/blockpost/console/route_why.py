"""What `why` says of controlled signals and their routes."""

from blockpost.console.routes import routes_of
from blockpost.layout.plan import LEGS
from blockpost.layout.table import NONE
from blockpost.logic.route_blocks import EMERGENCY
from blockpost.logic.rulebook import SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from blockpost.console.console import Console, Reply
    from blockpost.logic.railroad import Railroad


def _seconds(railroad: "Railroad", timer: int) -> str:
    return f"{(railroad.timers.left_ms(timer) + 999) // 1000} s"


def _faults(railroad: "Railroad", signal: int) -> "Iterator[str]":
    """All that keeps a set route's signal at stop; blank for each block that is in order."""
    routes = routes_of(railroad)
    plan, turnouts, end = railroad.plan, railroad.turnouts, routes.exit[signal]
    if end == NONE:
        return
    for block in routes.setting.members(signal):
        for need in routes.blocks.needs[block]:
            turnout = need >> 1
            if railroad.track.lie[turnout] != need & 1:
                failed = "has failed to go " if turnouts.fault[turnout] else "is not proved "
                text = f"{plan.turnouts.label(turnout)} {failed}{LEGS[need & 1]}"
                cause = turnouts.wanted[turnout] == NONE and turnouts.danger(turnout)
                yield f"{text}: it {cause}" if cause else text
        yield routes.setting.hindrance(block) if routes.blocks.owner[block] == signal else ""
    if routes.exit[signal] != end:
        return  # released while we spoke
    block = routes.occupied(routes.overlaps[end])
    if block != NONE:
        state = "obstructed" if block in railroad.track.obstructed else "occupied"
        yield f"{plan.blocks.label(block)}, the overlap of {routes.paths.label(end)}, is {state}"
    if end < len(routes.unlit) and routes.unlit[end]:
        yield f"the lamp of {routes.paths.label(end)} is not proved"


def _state(railroad: "Railroad", signal: int) -> str:
    routes = routes_of(railroad)
    if routes.desk.selected == signal:
        return "it is selected, and waits for an exit"
    if routes.exit[signal] == NONE:
        return "no route is set from it"
    name = routes.setting.name(signal)
    if railroad.timers.running(routes.timer + signal):
        return f"{name} is pulled, and releases in {_seconds(railroad, routes.timer + signal)}"
    if routes.pulled(signal):
        return name + " is pulled, but a train has run in"
    if routes.wants_to_clear(signal):
        return name + " is waiting"
    return name + " is locked, but was passed, closed or set with no signal; press it, or pull it"


def at_stop(railroad: "Railroad", leaving: int, cab: int) -> str:
    train = railroad.trains.all[cab] if cab != NONE else None
    if train and leaving == railroad.holds.exit[train.front]:
        signal = railroad.turning.unpassed_signal(train)
        if signal != NONE:
            options = railroad.plan.options
            advice = "wait for that to clear"
            if options["keep"]:
                advice = "set a route from it"
            if not options["bias"]:
                advice = "waiting will not free that, so forestall, or draw further back"
            return (
                f"{railroad.plan.signals.label(signal)} is at stop, and the cab still holds the "
                f"track beyond it; {advice}"
            )
    assert railroad.signals
    signal = railroad.signals.signal_at[leaving]
    return f"{railroad.plan.signals.label(signal)} is at stop: {_state(railroad, signal)}"


def why_signal(
    console: "Console", signal: int, plain: "Callable[[Console, int], Reply]"
) -> "Reply":
    railroad = console.railroad
    routes = routes_of(railroad)
    assert railroad.signals
    if railroad.signals.gate[signal] != SIGNAL or railroad.cabs.stopped:
        yield from plain(console, signal)
    else:
        yield "it shows red: " + _state(railroad, signal)
        for fault in _faults(railroad, signal):
            yield fault or None
    for block, owner in enumerate(routes.blocks.owner):
        if owner == signal and routes.blocks.fate[block]:
            timer, label = routes.setting.timer + signal, railroad.plan.blocks.label(block)
            if routes.blocks.fate[block] == EMERGENCY and railroad.timers.running(timer):
                yield f"the emergency release frees {label} in {_seconds(railroad, timer)}"
            else:
                name = routes.paths.name(signal)
                yield f"{label} is locked for the train; if none is coming, type unlock {name}"
        elif not block & 15:
            yield None
