"""Works the route buttons for the dispatcher, and clears up routes that have been left locked."""

from dataclasses import dataclass

from blockpost_host.sim.engineer import Engineer
from blockpost_host.sim.lineside import Lineside
from blockpost_host.sim.moves import Move, Route

_ASK_AGAIN_MS = 2000
_LOOK_AGAIN_MS = 6000  # at a signal before which its train stands
_SWEEP_MS = 10_000
_UNLOCK_MS = 70_000  # asking sooner would only begin an emergency release afresh


@dataclass
class _Request:
    engineer: Engineer
    move: Move
    accepted: bool = False
    next_at: int = 0


class Signalman:
    def __init__(self, lineside: Lineside) -> None:
        self._lineside = lineside
        self._signals = lineside.plan.signals
        self._requests: dict[int, _Request] = {}  # by entrance, until its train has passed it
        self._sweep_at = 0
        self._stale: set[tuple[str, int]] = set()  # idle locks at the last sweep: entrance, block
        self._unlock_at: dict[str, int] = {}

    def clear(self, engineer: Engineer, move: Move, route: Route) -> bool:
        """Ask for the route that a move begins. Returns whether it is set."""
        lineside = self._lineside
        request = self._requests.setdefault(route.signal, _Request(engineer, move))
        if request.engineer is not engineer or request.move is not move:
            return False
        if request.accepted and engineer.train.speed:
            request.next_at = lineside.now + _LOOK_AGAIN_MS
        elif lineside.now >= request.next_at:
            # For a route that stands, this clears a signal that a fault has put back.
            request.accepted = lineside.type(route.command)
            request.next_at = lineside.now + (_LOOK_AGAIN_MS if request.accepted else _ASK_AGAIN_MS)
            for setting in route.settings if request.accepted else ():
                lineside.expect(*setting)
        return request.accepted

    def work(self, engineers: list[Engineer]) -> None:
        """Pull each entrance once its train has passed it, or is no longer to."""
        for signal, request in list(self._requests.items()):
            engineer = request.engineer
            if not (
                any(move is request.move for move in engineer.orders)
                or request.move.place[-1] in engineer.yet_to_reach()
                or self._has_coasted_past(signal, request)
            ):
                del self._requests[signal]
                passed = any(request.move.place[-1] == passage for passage in engineer.place)
                if not (passed and self._signals["auto"][signal]):
                    self._pull(signal, passed)
        now = self._lineside.now
        if now >= self._sweep_at and any(self._signals["controlled"]):
            self._sweep_at = now + _SWEEP_MS
            kept = [e for e in engineers if e.orders and now > e.active_at + _SWEEP_MS]
            if kept:
                self._sweep(engineers, kept[0])
            else:
                self._stale = set()

    def _pull(self, signal: int, passed: bool) -> None:
        """A route that no train has entered may take its `release` time to unlock by itself."""
        name = self._signals.names[signal]
        if self._lineside.type("pull " + name) and not passed:
            freed_at = self._lineside.now + self._signals["release"][signal] + _ASK_AGAIN_MS
            self._unlock_at[name] = max(self._unlock_at.get(name, 0), freed_at)

    def _has_coasted_past(self, signal: int, request: _Request) -> bool:
        """Without bias, the signal goes back only when the train next has power."""
        lineside, block = self._lineside, request.move.place[-1].block
        if lineside.plan.options["bias"]:
            return False
        entered = any(end >> 1 == block for end in request.engineer.train.wheels_on)
        return entered and lineside.all_shown("signal")[signal]["clear"] == "yes"

    def _sweep(self, engineers: list[Engineer], kept: Engineer) -> None:
        """A train is kept waiting: free the locks that no train is going to release."""
        lineside = self._lineside
        in_use = {block for engineer in engineers for block in self._blocks_for(engineer)}
        stale = {
            (shown["route"], block)
            for block, shown in enumerate(lineside.all_shown("block"))
            if shown["locked"] == "yes"
            and (shown["occupied"], shown["detector"]) != ("yes", "off")  # it is about to clear
            and not (block in in_use or lineside.has_wheels(block))
        }
        for name in sorted({name for name, _ in stale & self._stale}):
            request = self._requests.get(self._signals.find(name))
            if not (request and request.accepted):
                lineside.type("pull " + name)
            if lineside.now >= self._unlock_at.get(name, 0):
                release_ms = self._signals["release"][self._signals.find(name)]
                self._unlock_at[name] = lineside.now + _UNLOCK_MS + release_ms
                if lineside.type("unlock " + name):
                    self._account_for({b for n, b in stale if n == name}, engineers, kept)
        self._stale = stale

    def _account_for(self, unlocked: set[int], engineers: list[Engineer], kept: Engineer) -> None:
        """A train that backs out of a route leaves it locked by rule, so that is no rescue."""
        log = self._lineside.log
        if any(unlocked & engineer.backed_out_of for engineer in engineers):
            log.note("unlock")
        else:
            log.remedy("unlock", kept.train, log.why(kept.train))
        for engineer in engineers:
            engineer.backed_out_of -= unlocked

    def _blocks_for(self, engineer: Engineer) -> list[int]:
        """The blocks that routes are rightly holding for a train."""
        place = engineer.place if engineer.train.speed else engineer.yet_to_reach()
        blocks = [passage.block for passage in place]
        held = engineer.in_route
        for move in engineer.orders:
            if move.route:
                request = self._requests.get(move.route.signal)
                held = bool(request and request.accepted and request.move is move)
            if held:
                blocks.append(move.place[-1].block)
            held = held and move.in_route
        return blocks
