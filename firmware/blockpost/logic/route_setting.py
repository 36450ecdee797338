"""Sets routes: finds the path, tests all of it, and only then locks it, a step at a time."""

from blockpost.compat import const, once
from blockpost.errors import Refused
from blockpost.layout.plan import LEGS
from blockpost.layout.table import NONE
from blockpost.logic.route_blocks import ONLY, SHUNT
from blockpost.logic.rulebook import BY_HAND, DIAMOND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from blockpost.layout.paths import Needs, Path
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.locks import Locks
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.routes import Routes
    from blockpost.logic.track import Track

    Leg = tuple[int, int, Path]  # entrance, exit button, path

_MOST_JOBS = const(16)
# The console is served only while the logic rests, so a long job rests every so many steps.
_LONG = const(128)
_REST_EVERY = const(32)
_REST_MS = const(10)


class Job:
    def __init__(self, steps: "Iterator[None]") -> None:
        self.steps = steps
        self.taken = 0
        self.pulled = 0  # a bit for each entrance that has been pulled since it was asked for
        self.refusal: str | None = None  # once it is done; empty if it succeeded


class RouteSetting:
    """Jobs run one at a time, so nothing else can lock what a job has found free.

    A timer steps them, not a queue, so that a long search holds up no other timer.
    """

    STATE = ()

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        occupancy: "Occupancy",
        cabs: "Cabs",
        locks: "Locks | None",
        routes: "Routes",
    ) -> None:
        self._core = core
        self._timers = core.timers
        self._events = core.events
        self._track = track
        self._holds = holds
        self._state = occupancy.state
        self._cabs = cabs
        self._locks = locks
        self._routes = routes
        self._plan = core.plan
        self._jobs: list[Job] = []
        self._step = core.timers.add("route_job", 1, self._work)
        self.timer = core.timers.add("route_unlock", len(routes.exit), self._time_up)

    def submit(self, steps: "Iterator[None]") -> Job:
        if len(self._jobs) >= _MOST_JOBS:
            raise Refused("earlier buttons are still being dealt with")
        self._jobs.append(Job(steps))
        self._timers.start(self._step, 0)
        return self._jobs[-1]

    def overtake(self, signal: int) -> None:
        """A pull acts at once, and what was asked for before it must not undo it."""
        for job in self._jobs:
            job.pulled |= 1 << signal

    def _overtaken(self, signal: int) -> int:
        return self._jobs[0].pulled >> signal & 1 if self._jobs else 0

    def _work(self, _: int) -> None:
        job = self._jobs[0]
        job.taken += 1
        try:
            next(job.steps)
        except StopIteration:
            job.refusal = ""
        except (Refused, MemoryError) as error:
            job.refusal = str(error) if isinstance(error, Refused) else "memory is full"
            self._events.note("route refused: " + job.refusal)
        if job.refusal is not None:
            self._jobs.pop(0)
        if self._jobs:
            rest = job.taken >= _LONG and not job.taken % _REST_EVERY
            self._timers.start(self._step, _REST_MS if rest else 0)

    def find(
        self, signal: int, button: int, via: "Sequence[int]" = (), rank: int = 0, chain: bool = True
    ) -> "Generator[None, None, list[Leg]]":
        """The routes that join two buttons: one if one will do, else a chain, else none."""
        paths = self._routes.paths
        via = via if via or rank else paths.preferred(signal, button)
        for chained in (False, True) if chain else (False,):
            place = 0
            yield
            for path in paths.ranked(signal, button, via, chained):
                if path:
                    if place == rank:
                        return (yield from self._split(signal, path, chained and not (via or rank)))
                    place += 1
                yield
        return []

    def _split(self, signal: int, path: "Path", main: bool) -> "Generator[None, None, list[Leg]]":
        paths, legs, start = self._routes.paths, [], 0
        for place, port in enumerate(path):
            button = paths.stops.get(self._plan.end_of(port) ^ 1, NONE)
            if button != NONE:
                if main and paths.preferred(signal, button):
                    legs += yield from self.find(signal, button, (), 0, False)
                else:
                    legs.append((signal, button, path[start : place + 1]))
                signal, start = button, place + 1
            yield
        return legs

    def route(
        self,
        signal: int,
        button: int,
        shunt: bool = False,
        clear: bool = True,
        via: "Sequence[int]" = (),
        rank: int = 0,
    ) -> "Iterator[None]":
        legs = yield from self.find(signal, button, via, rank)
        if not legs:
            label = self._routes.paths.label
            which = "such " if via or rank else ""
            raise Refused(f"no {which}route leads from {label(signal)} to {label(button)}")
        yield from self.book(legs, shunt, clear)

    def book(self, legs: "list[Leg]", shunt: bool, clear: bool) -> "Iterator[None]":
        """All of a chain, or nothing. A route that is set already is only cleared again."""
        routes, blocks = self._routes, self._routes.blocks
        taken = bytearray(len(blocks.owner))
        called: set[int] = set()
        fresh, standing = [], []
        for signal, button, path in legs:
            needs = yield from routes.paths.needs(path)
            if routes.exit[signal] == NONE:
                yield from self._test(path, needs, taken, called)
                fresh.append((signal, button, path, needs))
                continue
            for place, port in enumerate(path):
                block = self._plan.end_of(port) >> 1
                ours = blocks.owner[block] == signal and not blocks.fate[block]
                same = blocks.needs[block] == needs[place] and routes.exit[signal] == button
                if not (ours and same and shunt == bool(blocks.bits[block] & SHUNT)):
                    raise Refused(self.name(signal) + " is set; pull it first")
                yield
            standing.append(signal)
            if clear:
                yield from self._test_again(signal)
        for signal, _, _ in legs:
            if self._overtaken(signal) or (signal in standing and routes.exit[signal] == NONE):
                raise Refused(routes.paths.label(signal) + " has just been released; try again")
        for signal in standing:
            if clear:
                yield from self._reopen(signal)
            else:
                routes.close(signal)
        for signal, button, path, needs in fresh:
            routes.begin(signal, button)
            kind = (SHUNT if shunt else 0) | (ONLY if len(path) == 1 else 0)
            block = NONE
            for place, port in enumerate(path):
                block = blocks.lock(signal, port, kind, needs[place], block)
                yield
            routes.finish(signal, self._plan.end_of(path[0]) >> 1, clear)

    def name(self, signal: int) -> str:
        paths, button = self._routes.paths, self._routes.exit[signal]
        return f"the route from {paths.label(signal)} to {paths.label(button)}"

    def locker(self, block: int) -> str:
        """Says which route keeps other moves out of a block."""
        blocks, label = self._routes.blocks, self._plan.blocks.label
        text = label(block)
        if blocks.owner[block] == NONE:
            block = blocks.crossed_by(block)
            text += f" crosses {label(block)}, which"
        return f"{text} is locked by the route from {self._plan.signals.label(blocks.owner[block])}"

    def _test(
        self, path: "Path", needs: "Needs", taken: bytearray, called: "set[int]"
    ) -> "Iterator[None]":
        plan, routes = self._plan, self._routes
        for port in path:
            block = plan.end_of(port) >> 1
            if routes.blocks.owner[block] != NONE or routes.blocks.crossed_by(block) != NONE:
                raise Refused(self.locker(block))
            if taken[block]:
                raise Refused(f"the chain would pass {plan.blocks.label(block)} twice")
            taken[block] = 1
            yield
        for block_needs in needs:
            for need in block_needs:
                both = "the chain needs it both ways" if need ^ 1 in called else ""
                cause = routes.points.obstacle(need)
                if cause or both:
                    label = plan.turnouts.label(need >> 1)
                    raise Refused(f"{label} must be {LEGS[need & 1]}, but {both or 'it ' + cause}")
                called.add(need)
                yield

    def members(self, signal: int) -> "Iterator[int]":
        block = self._routes.first[signal]
        while block != NONE:
            yield block
            block = self._routes.blocks.next[block] if self._routes.first[signal] != NONE else NONE

    def hindrance(self, block: int) -> str:
        """What is wrong with a locked block; empty if nothing."""
        plan, holder = self._plan, self._holds.holder
        reason, label = self._routes.blocks.hindrance(block), plan.blocks.label(block)
        if reason == DIAMOND:
            across = self._track.across[block]
            used = [other for other in across if self._state[other] or holder[other] != NONE]
            return f"{label} crosses {plan.blocks.label((used or across)[0])}, which is in use"
        if reason == BY_HAND and self._locks:
            lock = self._locks.unsecured(block)
            return f"{plan.table('lock').label(lock)} in {label} is not secured"
        if self._track.failed[block]:
            return label + " has failed wiring"
        if block in self._track.obstructed:
            return label + " is obstructed"
        if not reason or self._state[block]:
            return label + " is occupied" if reason else ""
        if holder[block] == NONE:
            return label + " may hold unseen cars of a parked train"
        return f"{label} is in use by {plan.cabs.label(holder[block])}"

    def _test_again(self, signal: int) -> "Iterator[None]":
        for block in self.members(signal):
            cause = "" if self._routes.wants_to_clear(signal) else self.hindrance(block)
            if cause:
                raise Refused(f"{self._plan.signals.label(signal)} cannot clear: {cause}")
            yield

    def _reopen(self, signal: int) -> "Iterator[None]":
        routes, blocks = self._routes, self._routes.blocks
        if routes.exit[signal] == NONE or self._overtaken(signal):
            return
        routes.reopen(signal)
        for block in self.members(signal):
            blocks.mark[block] = 0
        for block in self.members(signal):
            for need in blocks.needs[block]:
                routes.points.call(need)
            blocks.queue.put(block)
            yield

    def clear_again(self, signal: int) -> "Iterator[None]":
        """Also calls once more any turnout that failed."""
        yield from self._test_again(signal)
        yield from self._reopen(signal)

    def unlock(self, signal: int) -> "Iterator[None]":
        from blockpost.logic.route_emergency import begin

        yield from begin(self._core, self._routes, signal)

    def _time_up(self, signal: int) -> None:
        from blockpost.logic.route_emergency import complete

        self._jobs.append(Job(complete(self._core, self._holds, self._cabs, self._routes, signal)))
        self._timers.start(self._step, 0)
