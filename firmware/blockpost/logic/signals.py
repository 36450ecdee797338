"""Wayside signals: each shows what a train in the block behind it, heading its way, would get."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import (
    ASPECTS,
    BY_HAND,
    CALL_ON,
    CONDITION,
    FREE,
    HELD,
    OPPOSED,
    OWN_TAIL,
    RED,
    RULE_FOR,
    SHUNT,
    SHUNT_ROUTE,
    SIGNAL,
)
from blockpost.logic.trains import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.single_track import SingleTrack
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains


class Signals:
    STATE = ("aspect", "gate")

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        cabs: "Cabs",
        lookout: "Lookout",
        single_track: "SingleTrack | None",
    ) -> None:
        plan = core.plan
        count = len(plan.signals)
        self.at: list[int] = plan.signals["at"]
        self.aspect = bytearray([RED] * count)
        # The reason that a signal itself puts before a train: SIGNAL while it is held at stop.
        self.gate = bytearray([SIGNAL if held else FREE for held in plan.signals["controlled"]])
        self.signal_at = {end: signal for signal, end in enumerate(self.at)}
        self._track = track
        self._holds = holds
        self._entered = trains.entered
        self._cabs = cabs
        self._singles = single_track
        self._look = lookout.look
        self._is_by_hand = lookout.is_by_hand
        self._events = events = core.events
        self._on_aspect = events.declare("signal", "aspect", ASPECTS)
        self._queue = core.queue(count, self._evaluate)
        self._watching: list[tuple[int, ...]] = [()] * len(plan.blocks)
        guard = self._guard
        for signal, end in enumerate(self.at):
            in_view = {end >> 1}
            for entry in plan.entries(end):
                in_view.add(entry >> 1)
                in_view.update([further >> 1 for further in plan.entries(entry ^ 1)])
                if plan.signals["controlled"][signal]:
                    lookout.guard(entry >> 1, guard)
            for block in in_view:
                self._watching[block] += (signal,)
            self._queue.put(signal)
        track.watchers.append(self._wake)
        events.listen("cab", "aspect", self._cab_changed)
        events.listen("cab", "lead", self._cab_changed)
        events.listen("system", "stopped", self._wake_all)

    def set_gate(self, signal: int, reason: int) -> None:
        if reason != self.gate[signal]:
            self.gate[signal] = reason
            self._queue.put(signal)
            beyond = self._track.beyond[self.at[signal]]
            if beyond >= 0:
                self._track.touch(beyond >> 1)

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        signal = self.signal_at.get(leaving)
        return FREE if signal is None else self.gate[signal]

    def _wake(self, block: int) -> None:
        for signal in self._watching[block]:
            self._queue.put(signal)

    def _cab_changed(self, index: int, _: int) -> None:
        front = self._cabs.all[index].train.front
        while front != NONE:
            self._wake(front)
            front = self._holds.behind[front] if self._entered[front] > IN else NONE

    def _wake_all(self, index: int, _: int) -> None:
        for signal in range(len(self.at)):
            self._queue.put(signal)

    def viewer(self, signal: int) -> int:
        """The cab that holds the block behind the signal, heading its way; or NONE."""
        end = self.at[signal]
        return self._holds.holder[end >> 1] if self._holds.exit[end >> 1] == end else NONE

    def passed(self, signal: int) -> bool:
        """Is a train across the signal, its front beyond?"""
        beyond = self._holds.before[self.at[signal] >> 1]
        return self.viewer(signal) != NONE and beyond != NONE and self._entered[beyond] == IN

    def is_before_cab(self, signal: int) -> bool:
        """Is it the next that a train's engineer will pass? It then shows what the cab does."""
        block = self.at[signal] >> 1
        return self.viewer(signal) != NONE and self._entered[block] != 0 and not self.passed(signal)

    def _faces_claim(self, end: int) -> bool:
        """Is the next block held toward the signal, by a train that has claimed a single track?"""
        holds, entry = self._holds, self._track.beyond[end]
        if not self._singles or holds.exit[entry >> 1] != entry:
            return False
        section = self._singles.section
        return entry >> 1 in section or (end >> 1 in section and holds.exit[end >> 1] == end ^ 1)

    def _aspect_of(self, signal: int) -> int:
        if self._cabs.stopped or self.gate[signal] == SIGNAL or self.passed(signal):
            return RED
        end, viewer = self.at[signal], self.viewer(signal)
        reason = self._look(end, viewer)
        if BY_HAND <= reason <= OPPOSED or (reason == HELD and self._faces_claim(end)):
            return RED  # held by the interlocking, not by a train in the next block
        if reason == OWN_TAIL and self._is_by_hand(end, viewer):
            return RED
        if reason == CALL_ON:
            return SHUNT  # the cab itself shows red, since only forestalling connects the block
        if self.is_before_cab(signal):
            return self._cabs.all[viewer].aspect
        after = self._look(self._track.beyond[end] ^ 1, viewer) if reason <= SHUNT_ROUTE else FREE
        return RULE_FOR[4 * CONDITION[reason] + CONDITION[after]][3]

    def _evaluate(self, signal: int) -> None:
        aspect = self._aspect_of(signal)
        if aspect != self.aspect[signal]:
            self.aspect[signal] = aspect
            self._events.emit(self._on_aspect, signal, aspect)
