"""Finds the ways from a signal to an exit, when asked, in memory linear in the layout.

A *path* lists the port by which each of its blocks is entered. A *button* is a signal's number,
or an exit's counted on after the signals. A *need* is `2 * turnout + position`.
"""

from blockpost.compat import const, ints, load
from blockpost.errors import Refused
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from blockpost.layout.plan import Plan

    Path = list[int]
    Needs = list[tuple[int, ...]]

_FAR = const(0x7FFF)
_PATIENCE = const(2000)  # steps without a result, and eight more for each block


class Paths:
    """Its generators yield None after each small step, so that the scan can go on."""

    def __init__(self, plan: "Plan") -> None:
        self.plan = plan
        signals, exits = plan.signals, plan.table("exit")
        self.at: list[int] = list(signals["at"]) + exits["at"]
        self.stops: dict[int, int] = {}  # by block end: the button at which a route ends there
        for button, end in enumerate(self.at):
            if button >= len(signals) or signals["controlled"][button]:
                self.stops.setdefault(end, button)
        self.flanks = load("layout.flanks").Flanks(plan) if plan.table("classify") else None

    def label(self, button: int) -> str:
        signals = self.plan.signals
        if button < len(signals):
            return signals.label(button)
        return self.plan.table("exit").label(button - len(signals))

    def name(self, button: int) -> str:
        return self.label(button).partition(" ")[2]

    def _needs(self, port: int) -> "list[int]":
        plan = self.plan
        pairs = plan.settings(plan.joint[port]) + plan.settings(port)
        return [2 * turnout + position for turnout, position in pairs]

    def _hops(self, end: int) -> "Iterator[tuple[int, int, int]]":
        """For each way out of an end: the port met, its block end, and the turnouts reversed."""
        plan = self.plan
        first_leg, at = plan.leg(0, 0), plan.turnouts["at"]
        for inner in plan.outlets(end):
            port = far = plan.joint[inner]
            cost = 0
            while inner >= first_leg:
                cost, inner = cost + (inner & 1), at[(inner - first_leg) >> 1]
            while far >= first_leg:
                cost, far = cost + (far & 1), at[(far - first_leg) >> 1]
            if port != NONE:
                yield port, far, cost

    def _passable(self, end: int, chain: bool) -> bool:
        return end not in self.stops or (chain and self.stops[end] < len(self.plan.signals))

    def search(
        self, start: int, goal: int, via: "Sequence[int]", chain: bool
    ) -> "Iterator[Path | None]":
        """Each path between two ends through the `via` blocks, fewest reversed turnouts first.

        A flood back from the goal gives the least that the rest of any path can cost, so the walk
        forward strays only where the cheapest way would use a block twice.
        """
        ends = 2 * len(self.plan.blocks)
        least = ints(ends * (len(via) + 1), _FAR)  # by via blocks passed, and end left
        flood = [ends * len(via) + goal]
        least[flood[0]] = 0
        yield None
        while flood:
            node = flood.pop(0)
            passed, end = divmod(node, ends)
            if passed and via[passed - 1] == end >> 1:
                passed -= 1
            for _, before, cost in self._hops(end ^ 1):
                cost += least[node]
                place = ends * passed + before
                if cost < least[place] and before != goal and self._passable(before, chain):
                    least[place] = cost
                    if place not in flood:
                        flood.append(place)
                yield None
        bound = steps = 0
        while bound < _FAR:
            next_bound = _FAR
            path: Path = []
            used = bytearray(ends >> 1)
            pending = [(0, NONE, start, 0, 0)]
            while pending:
                depth, port, end, spent, passed = pending.pop()
                if depth:
                    while len(path) >= depth:
                        used[self.plan.end_of(path.pop()) >> 1] = 0
                        yield None
                    path.append(port)
                    used[end >> 1] = 1
                if depth and end == goal:
                    if spent == bound:
                        steps = 0
                        yield path[:]
                    continue
                top = len(pending)  # the first way out is to be tried first
                for port, entry, cost in self._hops(end):
                    steps += 1
                    yield None
                    block = entry >> 1
                    onward = passed + (passed < len(via) and via[passed] == block)
                    total = spent + cost + least[ends * onward + (entry ^ 1)]
                    # Only a route right round an oval may come back to its entrance's block.
                    if used[block] or (block == start >> 1 and not entry ^ 1 == start == goal):
                        continue
                    if total > bound:
                        next_bound = min(next_bound, total)
                    else:
                        pending.insert(top, (depth + 1, port, entry ^ 1, spent + cost, onward))
                if steps > _PATIENCE + 4 * ends:
                    raise Refused("there are too many paths to search; name blocks with via=")
            bound = next_bound

    def preferred(self, signal: int, button: int) -> "Sequence[int]":
        prefer = self.plan.table("prefer")
        for row, entrance in enumerate(prefer["from"]):
            if entrance == signal and self.at[prefer["to"][row]] == self.at[button]:
                return tuple(prefer["via"][row])
        return ()

    def ranked(
        self, signal: int, button: int, via: "Sequence[int]" = (), chain: bool = False
    ) -> "Iterator[Path | None]":
        """The main route, and then its alternatives."""
        start, goal = self.at[signal], self.at[button]
        preferred = () if via else self.preferred(signal, button)
        main = None
        if preferred:
            for main in self.search(start, goal, preferred, chain):
                yield main
                if main:
                    break
        for path in self.search(start, goal, via, chain):
            yield None if path == main else path

    def needs(self, path: "Path") -> "Generator[None, None, Needs]":
        """What each block locks: its own turnouts, those that guard its flank, and their pairs.

        The first also locks any that lie between the entrance and itself.
        """
        plan = self.plan
        needs: Needs = []
        for port in path:
            own: tuple[int, ...] = ()
            for need in self._needs(port):
                if needs and plan.turnouts["end"][need >> 1] != plan.end_of(port):
                    needs[-1] += (need,)
                else:
                    own += (need,)
            needs.append(own)
            yield
        if self.flanks:
            yield from self.flanks.guard(path, needs)
        pairs = plan.turnouts["pair"]
        for place in range(len(needs)):
            for need in needs[place]:
                pair = pairs[need >> 1]
                if pair is not None:
                    theirs = 2 * pair + (need & 1 ^ plan.turnouts["opposed"][pair])
                    if theirs not in needs[place]:
                        needs[place] += (theirs,)
            yield
        return needs
