"""Works each block's relays so that they break before they make.

fed by the wrong cab, or with the wrong polarity   disconnect, then wait pulse + dead time
held, and the relays are not yet set for it        set tree and polarity, then wait dead time
held, set, and not yet fed                         connect, then wait pulse

Latching relays stay as a power cut left them, so all are first swept open, one cab at a time.
"""

from blockpost.compat import ints, once
from blockpost.layout.table import NONE
from blockpost.logic.events import NO_YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.track import Track


class Feeds:
    STATE = ("fed", "selected", "reversed", "pulsed", "sweeping", "pausing")

    @once
    def __init__(self, core: "Core", track: "Track", holds: "Holds", cabs: "Cabs") -> None:
        count = len(core.plan.blocks)
        self.fed = ints(count, NONE, "b")  # the cab whose relay is closed
        self.selected = ints(count, NONE, "b")  # the cab that the relays are set for
        self.reversed = bytearray(count)
        self.pulsed = ints(count, NONE, "b")  # the cab with CT (if it is fed) or DT on
        self.sweeping = NONE  # the cab whose relays are being opened; then one more, for dead time
        self.pausing = bytearray(len(cabs.all))  # by cab: its power is off until relays have moved
        self._track = track
        self._holds = holds
        self._wake = cabs.wake
        self._cabs = cabs.all
        self._events = events = core.events
        self._timers = core.timers
        self._polarity = core.plan.blocks["polarity"]
        self._dead_ms = core.plan.options["dead_time"]
        self._pulse_ms = core.plan.options["pulse"]
        self._on_selected = events.declare("block", "selected", "cab", False)
        self._on_reversed = events.declare("block", "reversed", NO_YES, False)
        self._on_fed = events.declare("block", "fed", "cab", False)
        self._on_pulsed = events.declare("block", "pulsed", "cab", False)
        self._timer = core.timers.add("relays", count, self._waited)
        self._sweep_timer = core.timers.add("sweep", 1, self._sweep_on)
        self._pause = core.timers.add("pause", len(cabs.all), self._pause_over)
        self._queue = core.queue(count, self._advance)
        events.listen("block", "cab", self.review)

    def review(self, block: int, cab: int) -> None:
        self._queue.put(block)

    def reopen(self, block: int, cab: int) -> None:
        """Give a DT pulse again: the last may have been lost with its chip."""
        self._switch(block, NONE, cab)

    def busy(self, block: int) -> bool:
        return self.sweeping != NONE or self._timers.running(self._timer + block)

    def pause(self, cab: int) -> None:
        self.pausing[cab] = 1
        self._timers.start(self._pause + cab, self._dead_ms)

    def _pause_over(self, index: int) -> None:
        cab = self._cabs[index]
        block = cab.train.tail
        while block != NONE and not self.busy(block):
            block = self._holds.before[block]
        given_up = cab.next != NONE and self._holds.holder[cab.next] != index
        if block != NONE or (given_up and self.fed[cab.next] == index):
            self.pause(index)
        else:
            self.pausing[index] = 0
            self._wake(cab)

    def sweep(self) -> None:
        """Give every DT pulse once. For start-up, before any block is held."""
        if self.sweeping == NONE:
            self._sweep_on(0)

    def _sweep_on(self, _: int) -> None:
        cab = self.sweeping = self.sweeping + 1
        if cab > len(self._cabs):
            self.sweeping = NONE
            for block in range(len(self.fed)):
                self._queue.put(block)
            return
        pulsed = cab if cab < len(self._cabs) else NONE
        for block in range(len(self.fed)):
            self.pulsed[block] = pulsed
            self._events.emit(self._on_pulsed, block, pulsed)
        self._timers.start(self._sweep_timer, self._dead_ms if pulsed == NONE else self._pulse_ms)

    def _waited(self, block: int) -> None:
        if self.pulsed[block] != NONE:
            self.pulsed[block] = NONE
            self._events.emit(self._on_pulsed, block, NONE)
            if self.fed[block] == NONE:
                self._timers.start(self._timer + block, self._dead_ms)
                return
        self._advance(block)

    def _advance(self, block: int) -> None:
        if self.busy(block):
            return
        cab = self._holds.holder[block]
        if cab != NONE and (self._track.failed[block] or self._cabs[cab].broken):
            cab = NONE  # what cannot be controlled is disconnected
        reverse = self.reversed[block]
        if cab != NONE and self._polarity[block]:
            reverse = self._holds.exit[block] & 1 != self._cabs[cab].direction
        ready = cab == self.selected[block] and reverse == self.reversed[block]
        if self.fed[block] != NONE:
            if not ready:
                self._switch(block, NONE, self.fed[block])
        elif cab == NONE:
            self.selected[block] = NONE
        elif ready:
            self._switch(block, cab, cab)
        else:
            self.selected[block] = cab
            self._events.emit(self._on_selected, block, cab)
            if reverse != self.reversed[block]:
                self.reversed[block] = reverse
                self._events.emit(self._on_reversed, block, reverse)
            self._timers.start(self._timer + block, self._dead_ms)

    def _switch(self, block: int, fed: int, pulsed: int) -> None:
        self.fed[block] = fed
        self.pulsed[block] = pulsed
        self._events.emit(self._on_fed, block, fed)
        self._events.emit(self._on_pulsed, block, pulsed)
        self._timers.start(self._timer + block, self._pulse_ms)
