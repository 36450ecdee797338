"""The timed emergency release, for what a failed detector leaves locked. Both halves are jobs."""

from blockpost.compat import const
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.route_blocks import DROPPED, EMERGENCY, RELEASING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.routes import Routes

_LEAST_MS = const(60_000)


def _left_by(routes: "Routes", signal: int, fate: int) -> "Generator[None, None, list[int]]":
    blocks, found = routes.blocks, []
    for block in range(len(blocks.owner)):
        if blocks.fate[block] == fate and blocks.owner[block] == signal:
            found.append(block)
        if not block & 15:
            yield
    return [block for block in found if blocks.owner[block] == signal]


def _note(core: "Core", signal: int, news: str) -> None:
    core.events.note(f"emergency release of {core.plan.signals.label(signal)} {news}")


def _wait(core: "Core", routes: "Routes", signal: int, news: str) -> None:
    delay_ms = max(_LEAST_MS, core.plan.signals["release"][signal])
    core.timers.start(routes.setting.timer + signal, delay_ms)
    _note(core, signal, f"{news}; {delay_ms // 1000} s to go")


def begin(core: "Core", routes: "Routes", signal: int) -> "Iterator[None]":
    """Takes what an earlier route from the signal left locked, or else its present route."""
    left = yield from _left_by(routes, signal, RELEASING)
    for block in left:
        routes.blocks.let_go(block, EMERGENCY)
    if not left:
        if routes.exit[signal] == NONE:
            timing = core.timers.running(routes.setting.timer + signal)
            cause = " is being released already" if timing else " locks nothing"
            raise Refused(core.plan.signals.label(signal) + cause)
        routes.give_up(signal, EMERGENCY)
    _wait(core, routes, signal, "has begun")


def complete(
    core: "Core", holds: "Holds", cabs: "Cabs", routes: "Routes", signal: int
) -> "Iterator[None]":
    left = yield from _left_by(routes, signal, EMERGENCY)
    if core.timers.running(routes.setting.timer + signal):
        return  # begun afresh meanwhile
    for cab in cabs.waiting:
        if cab.moving and (cab.train.front in left or holds.before[cab.train.front] in left):
            _wait(core, routes, signal, f"waits, since {core.plan.cabs.label(cab.index)} is moving")
            return
    for block in left:
        routes.blocks.let_go(block, DROPPED)
    _note(core, signal, "is complete")
