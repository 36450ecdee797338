"""Works the electric locks of hand switches for the moves that need them, and locks up after."""

from blockpost.layout.plan import NORMAL, REVERSE
from blockpost_host.sim.lineside import Lineside


class Trainman:
    def __init__(self, lineside: Lineside) -> None:
        self._lineside = lineside
        table = lineside.plan.table("lock")
        self._ends = [
            [turnout for turnout in ends if turnout is not None]
            for ends in zip(table["turnout"], table["mate"], strict=True)
        ]
        self.turnouts = {turnout for ends in self._ends for turnout in ends}
        self.longest_ms: int = max(table["time"], default=0)
        # A lock that someone else opens is theirs to secure.
        self._tending = set(filter(lineside.padlock_off, range(len(self._ends))))

    def work(self, needed: set[tuple[int, int]]) -> None:
        """`needed` has the turnout settings of every move that is next to be lined."""
        lineside = self._lineside
        for lock, ends in enumerate(self._ends):
            if any((turnout, REVERSE) in needed for turnout in ends):
                self._tending.add(lock)
                self._open(lock, True)
                for turnout in ends:
                    if not lineside.lies(turnout, REVERSE):
                        self._throw(lock, turnout, REVERSE)
                        break  # the far end is free only after this one
            elif lock not in self._tending:
                continue
            elif all(lineside.lies(turnout, NORMAL) for turnout in ends):
                self._tending.remove(lock)
                self._open(lock, False)
            elif not any(lineside.fouled(turnout) for turnout in ends):
                self._open(lock, True)
                self._throw(lock, [t for t in ends if not lineside.lies(t, NORMAL)][-1], NORMAL)

    def _throw(self, lock: int, turnout: int, position: int) -> None:
        if self._lineside.all_shown("lock")[lock]["state"] in ("released", "emergency"):
            self._lineside.throw(turnout, position)

    def _open(self, lock: int, unlocked: bool) -> None:
        for key, on in (("padlock", False), ("mate_padlock", False), ("pedal", True)):
            self._lineside.switch("lock", lock, key, on == unlocked)
