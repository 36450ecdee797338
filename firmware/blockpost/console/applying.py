"""Commands that check the draft, and make it live."""

from blockpost import heap
from blockpost.baton import rehearse
from blockpost.compat import const, load
from blockpost.console.console import arguments
from blockpost.console.rebuilding import baton_for, hand_over
from blockpost.errors import Refused
from blockpost.io.sentry import Sentry, post

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from blockpost.baton import Baton
    from blockpost.console.console import Console, Reply

_COMPILER_BYTES = const(64_000)
_PER_BLOCK = const(500)  # its share of the text and of the plan
_PAUSING = "memory is short, so the railroad is paused while the layout is checked"


def _need_calm(console: "Console") -> None:
    for objection in console.railroad.objections:
        if objection():
            raise Refused(objection())


def _entrances_in_use(console: "Console") -> "list[str]":
    routes, names = console.railroad.routes, console.railroad.plan.signals.names
    owners = set(routes.blocks.owner) if routes else ()
    return [name for signal, name in enumerate(names) if signal in owners]


def _compile_beside(console: "Console") -> "Generator[str | None, None, Any]":
    """While the railroad runs on. Returns the packed plan, or None if there is no room for that."""
    try:
        if console.draft and console.draft.waiting:
            return None
        if heap.has_room(_COMPILER_BYTES + _PER_BLOCK * len(console.railroad.plan.blocks)):
            with heap.Loan():
                for name in ("layout.values", "layout.statement", "layout.build", "compiler"):
                    compiler = load(name)  # one at a time, so that the scan runs in between
                    yield None
                platform = console.controller.platform
                return (yield from compiler.compile_draft(console.draft_lines(), platform))
    except MemoryError:
        pass
    return None


def _prepare(console: "Console", packed: "Any") -> "Baton":
    """Put the draft in flash, with its plan. If that fails, the railroad runs on."""
    controller, platform = console.controller, console.controller.platform
    sentry = Sentry(platform, post(console.railroad.plan.wiring))
    try:
        baton = baton_for(console, controller.live)
        if packed:
            load("plans").write(
                controller.storage, baton["draft"], platform.emulated, (True, packed)
            )
        else:
            baton["read"] = console.draft_lines().record
        rehearse(platform, baton)
    except OSError as error:
        raise Refused(f"flash could not be written ({error}); nothing has changed") from None
    finally:
        if sentry.close():
            console.railroad.orders.stop()
    baton["stopped"] = console.railroad.cabs.stopped
    return baton


def check(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "check")
    if (yield from _compile_beside(console)):
        return
    if console.railroad.cabs.waiting or _entrances_in_use(console):
        raise Refused(
            "memory is short, so check must pause the railroad; release the cabs and pull the "
            "routes first, or type apply, which also checks"
        )
    _need_calm(console)
    yield from hand_over(console, _prepare(console, None), _PAUSING)


def apply(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "apply")
    _need_calm(console)
    if console.draft is None:
        return
    packed = yield from _compile_beside(console)
    _need_calm(console)  # a train may have started meanwhile
    baton, dropped = _prepare(console, packed), ", ".join(_entrances_in_use(console))
    baton["run"] = baton["spare" if baton["waiting"] else "draft"]
    if dropped:
        baton["dropped"] = f"the routes from {dropped} were dropped; set them again"
    yield from hand_over(console, baton, *(() if packed else (_PAUSING,)))
