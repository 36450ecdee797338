"""Train: where each cab's train is, and its mode and alarm. Only `Trains` writes that record."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.modes import IDLE, MODES, NEXT_MODE, RELEASED, REVERSED, TAKEN
from blockpost.logic.state import APPLY, POWER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.track import Track

NO_ALARM = 0
ENTERED = 1
PARTED = 2
OVERRUN = 3
LOST = 4
OVERLOAD = 5  # never in `alarm`: it must neither hide another from the rules, nor end with it
ALARMS = ("off", "entered", "parted", "overrun", "lost", "overload")
CLASSES = ("freight", "passenger", "none")

CARS = ("behind", "ahead", "both")  # in `leads`
BOTH = 2

# In `entered`.
IN = 1
MAYBE = 2  # at its front end, beyond where it is proved to be: unseen cars may be there
LED = 3  # the same, but taken only for cars that lead: nothing of it was ever known to be there


class Train:
    STATE = (
        "front", "tail", ("mode", APPLY), ("alarm", APPLY), ("alarm_block", APPLY, "block"),
        ("crept", APPLY, "block"), ("filled", APPLY, "block"), ("leads", POWER),
        ("spread_ft", POWER), ("number", POWER), ("kind", POWER), "shorted", ("tripped", APPLY),
    )  # fmt: skip

    def __init__(self, index: int) -> None:
        self.index = index  # of its cab
        self.front = NONE
        self.tail = NONE
        self.mode = IDLE
        self.alarm = NO_ALARM
        self.alarm_block = NONE  # must be clear before the alarm can be reset
        self.crept = NONE  # an occupied block beside it that it may have entered unseen
        self.filled = NONE  # the next block, if it filled while the train stood
        self.leads = 0  # which end of the engine the cars that `keep=` is for are on
        self.spread_ft = 0  # clear track inside it that an engineer has vouched for
        self.number = "none"
        self.kind = "none"  # its class
        self.shorted = False  # its cab's overload input is on
        self.tripped = False  # it has been, since the last reset

    def shown_alarm(self) -> int:
        return OVERLOAD if self.shorted or self.tripped else self.alarm


class Trains:
    STATE = (("entered", APPLY),)
    ROWS = "block"

    @once
    def __init__(self, core: "Core", track: "Track", holds: "Holds") -> None:
        self.all = [Train(index) for index in range(len(core.plan.cabs))]
        self.entered = bytearray(len(core.plan.blocks))
        self._track = track
        self._behind = holds.behind
        self._keep = core.plan.options["keep"]
        self._events = events = core.events
        self._on_lead = events.declare("cab", "lead", "block", False)
        self._on_front = events.declare("cab", "front", "block")  # as `known_front` gives it
        self._on_mode = events.declare("cab", "mode", MODES)
        self._on_alarm = events.declare("cab", "alarm", ALARMS)
        self._on_reached = events.declare("cab", "reached", "block", False)  # by its tail
        self._on_name = events.declare("cab", "named", None, False)
        self._cabs = core.plan.cabs

    def happen(self, train: Train, cause: int) -> None:
        mode = NEXT_MODE[8 * cause + train.mode]
        if mode != train.mode:
            train.mode = mode
            self._events.emit(self._on_mode, train.index, mode)

    def set_alarm(self, train: Train, alarm: int, block: int = NONE) -> None:
        if alarm != train.alarm:
            train.alarm = alarm
            train.alarm_block = block
            self._sound(train)

    def _sound(self, train: Train) -> None:
        self._events.emit(self._on_alarm, train.index, train.shown_alarm())

    def overload(self, index: int, on: int) -> None:
        train = self.all[index]
        train.tripped = train.tripped or train.shorted
        train.shorted = bool(on)
        if on:
            self._sound(train)

    def reset(self, train: Train) -> None:
        train.alarm, train.alarm_block, train.tripped = NO_ALARM, NONE, False
        self._sound(train)

    def announce(self, train: Train) -> None:
        """Its state has been carried over from another railroad."""
        self._events.emit(self._on_mode, train.index, train.mode)
        if train.shown_alarm():
            self._sound(train)

    def begin(self, train: Train, blocks: "list[int]") -> None:
        for block in blocks:
            self.entered[block] = IN
        train.tail = blocks[0]
        self._set_front(train, blocks[-1])
        self.happen(train, TAKEN)

    def recall(self, train: Train, facts: "dict[str, Any]") -> None:
        """Give it back what was remembered of it, unless its cab has been given another number."""
        if "number" in facts and train.number == train.kind == "none":
            self.name(train, facts["number"], facts["kind"])
        for name in facts:
            if name != "number" and name != "kind":
                setattr(train, name, facts[name])

    def end(self, train: Train) -> None:
        self.set_alarm(train, NO_ALARM)
        self.happen(train, RELEASED)
        self.name(train, "none", "none")
        block = train.front
        while block != NONE:
            self.entered[block] = 0
            block = self._behind[block]
        shorted, tripped = train.shorted, train.tripped  # these are its cab's
        Train.__init__(train, train.index)
        train.shorted, train.tripped = shorted, tripped
        self._set_front(train, NONE)

    def name(self, train: Train, number: str, kind: str) -> None:
        if (number, kind) != (train.number, train.kind):
            train.number, train.kind = number, kind
            self._events.note(f"{self._cabs.label(train.index)} number={number} class={kind}")
            self._events.emit(self._on_name, train.index, 0)

    def _set_front(self, train: Train, block: int) -> None:
        train.front = block
        train.crept = train.filled = NONE
        self._events.emit(self._on_lead, train.index, block)
        if block == NONE or self.entered[block] != LED:
            self._events.emit(self._on_front, train.index, block)

    def known_front(self, train: Train) -> int:
        """Its front, leaving out the blocks that are only guarded for leading cars."""
        block = train.front
        while block != NONE and self.entered[block] == LED:
            block = self._behind[block]
        return block

    def reach(self, train: Train, block: int) -> None:
        """It is detected in this block."""
        led = self.entered[block] == LED
        self.prove(block)
        if led:
            self._events.emit(self._on_front, train.index, block)

    def advance(self, train: Train, block: int, how: int) -> None:
        self.entered[block] = how
        if how == IN and self.entered[train.front] != IN:
            self.prove(train.front)
        self._set_front(train, block)

    def retreat(self, train: Train) -> None:
        """It is not in its front block after all."""
        self.entered[train.front] = 0
        crept = train.crept
        self._set_front(train, self._behind[train.front])
        train.crept = crept

    def prove(self, block: int) -> None:
        """It has reached this block, and so all behind."""
        while block != NONE and self.entered[block] != IN:
            self.entered[block] = IN
            self._track.touch(block)
            block = self._behind[block]

    def unprove(self, block: int, how: int) -> None:
        self.entered[block] = how

    def leave(self, train: Train, tail: int) -> None:
        """Its tail block is no longer part of it. This is the new one, and so counts as proved."""
        self.entered[train.tail], self.entered[tail] = 0, IN
        train.tail = tail

    def reach_back(self, train: Train, block: int) -> None:
        self.entered[block] = IN
        train.tail, train.crept = block, NONE
        self._events.emit(self._on_reached, train.index, block)

    def turn(self, train: Train) -> None:
        """The tail becomes the front. What it may have crept into is now behind it."""
        front, train.tail, crept = train.tail, train.front, train.crept
        if self._keep and train.leads != BOTH:
            train.leads ^= 1
        self._set_front(train, front)
        train.crept = crept
        self.happen(train, REVERSED)

    def couple(self, train: Train) -> None:
        """It may have picked up more unseen cars, on its leading end."""
        if self._keep:
            train.leads = BOTH

    def creep(self, train: Train, block: int) -> None:
        train.crept = block

    def note_filled(self, train: Train, block: int) -> None:
        train.filled = block

    def vouch(self, train: Train, spread_ft: int) -> None:
        train.spread_ft = spread_ft
