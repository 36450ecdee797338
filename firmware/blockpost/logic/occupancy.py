"""Occupy fast, clear slowly."""

from blockpost.compat import const, once
from blockpost.layout.table import NONE
from blockpost.logic.events import NO_YES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.core import Core
    from blockpost.logic.track import Track

CLEAR = const(0)
UNPROVED = const(1)  # nothing seen since power-up or a fault, but not yet for long enough
FADING = const(2)  # seen within the clear delay
DETECTED = const(3)

HIDDEN = const(2)  # in `blind`: a train was detected until the detector went blind

_SIGHTING_MS = const(300)  # for a relay to close, and a detector to answer, once there is power

LAMP = ("off", "on", "flashing")


class Occupancy:
    """Every state but CLEAR counts as occupied.

    A block's delay timer proves it steady: steadily clear when FADING, and steadily occupied when
    DETECTED. Its patience timer starts with the first drop, and runs until either is proved.
    """

    STATE = ("state", "detector", "flickering", "timing", "flickers", "lamp", "proved", "blind")
    # Given by `Following`: the block, what it was, and whether it could not have been seen sooner.
    on_fill: "Callable[[int, int, bool], None]"

    @once
    def __init__(self, core: "Core", track: "Track") -> None:
        count = len(core.plan.blocks)
        self.state = bytearray([UNPROVED] * count)
        self.detector = bytearray(count)
        self.blind = bytearray(count)  # the detector could not see a train now
        self.flickering = bytearray(count)
        self.timing = count  # blocks that are on their way to clear
        self.flickers = 0
        self.lamp = 1 if count else 0
        self.proved = 0  # how far the proof at power-up has come
        self._track = track
        self._events = events = core.events
        self._timers = timers = core.timers
        self._delay_ms = core.plan.options["clear_delay"]
        self._on_occupied = events.declare("block", "occupied", NO_YES)
        self._on_flicker = events.declare("block", "flickering", NO_YES)
        self._on_lamp = events.declare("system", "timing", LAMP, False)
        self._delay = timers.add("clear_delay", count, self._delay_over)
        self._patience = timers.add("flicker", count, self._patience_over)
        self._sighting = NONE
        if not core.plan.options["bias"]:
            self._sighting = timers.add("sighting", count, lambda _: None)
        # One timer proves every block at power-up; each then clears as the scan has time.
        self._proving = core.queue(1, self._prove)
        timers.start(timers.add("power_up", 1, self._proving.put), self._delay_ms)

    def detect(self, block: int, on: int) -> None:
        """A debounced detector has changed."""
        self.detector[block] = on
        was = self.state[block]
        if self._track.failed[block] or (was == DETECTED) == (on != 0):
            return
        timers = self._timers
        if not on:
            timers.start(self._delay + block, self._delay_ms)
            if not self.flickering[block] and not timers.running(self._patience + block):
                timers.start(self._patience + block, 2 * self._delay_ms)
        elif was != CLEAR:
            timers.start(self._delay + block, self._delay_ms)
        self._set(block, DETECTED if on else FADING)

    def doubt(self, block: int) -> None:
        """The block's wiring has failed, or has just come back: what was known of it is void."""
        self._steady(block)
        if self._track.failed[block]:
            self._timers.stop(self._delay + block)
            self._set(block, UNPROVED)
        else:
            self._timers.start(self._delay + block, self._delay_ms)
            self._set(block, DETECTED if self.detector[block] else UNPROVED)

    def vouch(self, block: int) -> None:
        """Take an unproved block as clear without waiting."""
        if self.state[block] == UNPROVED and not self._track.failed[block]:
            self._timers.stop(self._delay + block)
            self._set(block, CLEAR)

    def set_blind(self, block: int, blind: bool) -> None:
        """The clear delay counts from when the detector can see again."""
        if blind != bool(self.blind[block]):
            self.blind[block] = HIDDEN if blind and self.state[block] == DETECTED else blind
            if not blind and self.state[block] == CLEAR:
                self._timers.start(self._sighting + block, _SIGHTING_MS)
            elif not blind and not self._track.failed[block]:
                self._timers.start(self._delay + block, self._delay_ms)

    def assume(self, block: int, occupied: bool) -> None:
        """Take an operator's word for what a blind detector cannot see."""
        if self.state[block] != DETECTED and not self._track.failed[block]:
            self._timers.stop(self._delay + block)
            self._steady(block)
            if self.blind[block]:
                self.blind[block] = HIDDEN if occupied else 1
            self._set(block, FADING if occupied else CLEAR)

    def shows(self, block: int) -> bool:
        """Is something detected in it, or was it when the detector last could see?"""
        return self.state[block] == DETECTED or self.blind[block] == HIDDEN

    def cure(self, block: int) -> str:
        """The ending for a message that calls a block occupied, if it may be only unproved."""
        unsure = self.state[block] != CLEAR and self.blind[block] and not self.shows(block)
        return "; if it is empty, say so with vacant" if unsure else ""

    def _set(self, block: int, state: int) -> None:
        was = self.state[block]
        self.state[block] = state
        if was < FADING <= state:
            sighting = self._sighting != NONE and self._timers.running(self._sighting + block)
            self.on_fill(block, was, sighting or self.blind[block] != 0)
        if (was == CLEAR) != (state == CLEAR):
            self._track.touch(block)
            self._events.emit(self._on_occupied, block, state != CLEAR)
        else:
            self._track.touch_holder(block)
        change = (state == UNPROVED or state == FADING) - (was == UNPROVED or was == FADING)
        if change:
            self.timing += change
            self._light()

    def _light(self) -> None:
        lamp = 2 if self.flickers else 1 if self.timing else 0
        if lamp != self.lamp:
            self.lamp = lamp
            self._events.emit(self._on_lamp, 0, lamp)

    def _prove(self, _: int) -> None:
        block = self.proved
        if block < len(self.state):
            if not (self.blind[block] or self._timers.running(self._delay + block)):
                self.vouch(block)
            self.proved = block + 1
            self._proving.put(0)

    def _delay_over(self, block: int) -> None:
        self._steady(block)
        if self.state[block] != DETECTED and not self.blind[block]:
            self._set(block, CLEAR)

    def _steady(self, block: int) -> None:
        self._timers.stop(self._patience + block)
        if self.flickering[block]:
            self._mark(block, 0)

    def _patience_over(self, block: int) -> None:
        self._mark(block, 1)

    def _mark(self, block: int, flickering: int) -> None:
        self.flickering[block] = flickering
        self.flickers += 1 if flickering else -1
        self._events.emit(self._on_flicker, block, flickering)
        self._light()
