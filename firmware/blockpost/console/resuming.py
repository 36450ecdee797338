"""Builds the railroad again after a restart, and ends the reply that `rebuilding` began."""

from blockpost.compat import const, load
from blockpost.console.rebuilding import APPLYING, GOING_BACK, hand_over, switches
from blockpost.errors import Refused
from blockpost.heap import Loan
from blockpost.layout.plan import EAST, WEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.baton import Baton
    from blockpost.console.console import Console, Reply

_REWIRE_MS = const(100)  # every relay has dropped by then
_TOO_LARGE = "the new layout does not fit in memory; the old one runs on"


def resume(console: "Console", baton: "Baton", compiled: "Any") -> "Reply":
    """Returns the rest of the reply, which builds the railroad."""
    console.editor.echo, console.editor.previous, console.ahead = baton["typing"]
    return _finish(console, baton, compiled)


def _finish(console: "Console", baton: "Baton", compiled: "Any") -> "Reply":
    controller, is_new = console.controller, baton["run"] != baton["live"]
    while baton["reply"]:
        yield baton["reply"].pop(0)
    if not (yield from _build(console, baton, compiled, is_new)):
        if not is_new:  # the supervisor restarts the board, with the saved layout
            raise RuntimeError("the live layout could not be built again")
        baton["run"], baton["error"] = baton["live"], _TOO_LARGE
        yield from hand_over(console, baton, GOING_BACK)
        return
    controller.live = baton["run"]
    if baton["draft"] is not None and not is_new:
        console.draft = controller.storage.source(baton["draft"])
        console.draft.waiting = baton["waiting"]
    controller.go_on()
    if "dropped" in baton:
        console.railroad.events.note(baton["dropped"])
    yield baton.get("dropped") or baton.get("last")
    if "error" in baton:
        raise Refused(baton["error"])


def _build(console: "Console", baton: "Baton", compiled: "Any", is_new: bool) -> "Any":
    """A generator that returns whether there was room."""
    controller, sentry = console.controller, console.controller.sentry
    try:
        with Loan():  # building takes all the memory that can be spared
            plan = load("plans").read(controller.storage, baton["run"], compiled)[1]
            sentry.next_post = load("io.sentry").post(plan.wiring)
        if sentry.next_post != baton["post"]:
            sentry.close()  # the button is being rewired, and its new chip is not set up yet
        if is_new:
            yield APPLYING
        yield _REWIRE_MS
        controller.start(plan, dict(baton["known"][0]))
        controller.attach_console()
        _carry_over(console, baton)
    except MemoryError:
        baton["stopped"] = sentry.close() or baton["stopped"]
        if sentry.next_post != baton["post"]:
            baton["post"] = ()
        return False
    return True


def _carry_over(console: "Console", baton: "Baton") -> None:
    """The new railroad has seen its inputs, and what was worked in the pause must stand."""
    railroad, io = console.railroad, console.controller.io
    railroad.memory.unsaved = max(railroad.memory.unsaved, baton["unsaved"])
    if baton["stopped"]:
        railroad.orders.stop()
    if "afresh" not in baton:
        with Loan():
            load("logic.handover").Handover(baton["known"][1]).give(railroad)
        for (key, name), on in switches(io).items():
            cab, was = railroad.plan.cabs.find(name), baton["switches"].get((key, name), on)
            lead = io.wiring.leads["cab", key][cab]
            if io.driver_of(lead)[0].failed:
                io.inputs.force(lead, was)  # so that its chip's first answer shows any change
            elif on != was and key == "switching":
                railroad.orders.switching(cab, on)
            elif on != was:
                railroad.orders.direct(railroad.cabs.all[cab], WEST if on else EAST)
    if baton["watcher"]:
        console.watcher = load("console.watch").Watcher(console)
        console.watcher.inherit(*baton["watcher"])
    if baton["remote"]:
        console.remote = load("console.remote").Remote(console)
        console.remote.inherit(*baton["remote"])
