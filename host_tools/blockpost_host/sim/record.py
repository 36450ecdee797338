"""How a session went, measured on the physical railroad."""

from dataclasses import asdict, dataclass
from typing import Any

from blockpost.layout.plan import braking_ft
from blockpost.layout.table import NONE
from blockpost_host.emulator.checkers import Scene, Violation
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import FEET_PER_SECOND, Train
from blockpost_host.emulator.world import COUPLING_MPH, Blocked
from blockpost_host.sim.blame import Blame
from blockpost_host.sim.signal_check import SignalCheck

STARVED_MS = 15 * 60_000  # without entering a block
STUCK_MS = 7 * 60_000
NEAR_FT = 10


@dataclass
class _Tally:
    entries: int = 0
    entered_at: int = 0
    waiting_ms: int = 0
    longest_ms: int = 0
    near: bool = False


class Record:
    def __init__(self, session: Session, trains: list[Train]) -> None:
        self.near_misses: list[Violation] = []
        self._session = session
        self._began = self._sampled = session.clock.now
        self._tallies = {train: _Tally(entered_at=self._began) for train in trains}
        self._visited: set[int] = set()
        self._signals = SignalCheck(session)
        self._blame = Blame(session)
        self._causes: dict[int, str] = {}  # by a violation's place in the session's list
        session.world.checkers.listeners.append(self._judge)

    def _judge(self, violation: Violation, scene: Scene) -> None:
        if cause := self._blame.cause(violation, scene):
            self._causes[len(self._session.violations) - 1] = cause

    def sample(self) -> None:
        now = self._session.clock.now
        self._signals.sample()
        self._blame.sample()
        for train, tally in self._tallies.items():
            self._visited.update(end >> 1 for end in train.path)
            if not train.speed:
                tally.waiting_ms += now - self._sampled
            tally.longest_ms = max(tally.longest_ms, now - tally.entered_at)
            if train.entries != tally.entries:
                tally.entries, tally.entered_at = train.entries, now
            hazard = self._hazard(train)
            if hazard and not tally.near:
                seconds = self._session.world.checkers.running_ms / 1000
                self.near_misses.append(Violation("near_miss", seconds, hazard))
            tally.near = bool(hazard)
        self._sampled = now

    def _hazard(self, train: Train) -> str:
        """What a train would hit, or all but hit, if it braked now; empty if nothing."""
        world = self._session.world
        mph = round(abs(train.speed) / FEET_PER_SECOND)
        cab = world.plan.cabs.find(train.name)
        if mph <= COUPLING_MPH or cab == NONE or train not in world.trains:
            return ""
        reach = braking_ft(mph, world.plan.cabs["brake"][cab]) + NEAR_FT
        end = train.path[-1] if train.speed > 0 else train.path[0] ^ 1
        # Feet from its leading end to where it came into the block that is being looked along.
        distance = -self._span(train, end)[1]
        while distance < reach:
            for other in world.trains_in[end >> 1]:
                gap = distance + self._span(other, end)[0]
                if other is not train and 0 <= gap < reach:
                    return (
                        f"train {train.name} at {mph} mph is {gap:.0f} ft from train {other.name}"
                    )
            distance += world.lengths[end >> 1]
            if distance < reach:
                try:
                    end = world.beyond(end) ^ 1
                except Blocked as blocked:
                    what = blocked.args[1]
                    return f"train {train.name} at {mph} mph is {distance:.0f} ft from {what}"
        return ""

    def _span(self, train: Train, end: int) -> tuple[float, float]:
        """The part of a block that a train covers, in feet toward this end."""
        lengths = self._session.world.lengths
        west, east = train.extent(end >> 1, lengths)
        return (west, east) if end & 1 else (lengths[end >> 1] - east, lengths[end >> 1] - west)

    def summary(self) -> dict[str, Any]:
        """Lists that are by train are in the order of `trains`."""
        tallies, causes = self._tallies, self._causes
        seen = list(enumerate(map(asdict, self._session.violations)))
        names = self._session.world.plan.blocks.names
        still = [self._sampled - tally.entered_at >= STUCK_MS for tally in tallies.values()]
        return {
            "violations": [event for n, event in seen if n not in causes],
            "unpreventable": [{**event, "cause": causes[n]} for n, event in seen if n in causes],
            "near_misses": [asdict(miss) for miss in self.near_misses],
            "trains": [train.name for train in tallies],
            "block_entries": [train.entries for train in tallies],
            "distance_ft": [round(train.travelled) for train in tallies],
            "waiting_seconds": [tally.waiting_ms / 1000 for tally in tallies.values()],
            "longest_wait_seconds": [tally.longest_ms / 1000 for tally in tallies.values()],
            "starved": [t.name for t, tally in tallies.items() if tally.longest_ms >= STARVED_MS],
            "gridlocked": [train.name for train in tallies if len(still) > 1 and all(still)],
            "unvisited": [name for block, name in enumerate(names) if block not in self._visited],
        }
