"""T8: puts trains and stock into `Memory` when everything stands.

    train D=cab=1 direction=east leads=0 ... blocks=B:e?,C:e,D:e
    mark=F:4
    driven=yes
    throwing=yes

Blocks go tail first, each with the way that the train heads in it, and `?` if it was not detected
there. The last is the one that the key names, so a line that was cut short shows itself.
`driven` says that a cab had a train, which may have moved since. Either that or `throwing`
says that a turnout may have been left in mid-stroke.
"""

from blockpost.compat import const, once
from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost.logic.modes import RUNNING
from blockpost.logic.state import POWER, names
from blockpost.logic.stock import MET, SEEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.memory import Memory
    from blockpost.logic.roster import Record, Roster
    from blockpost.logic.stock import Stock
    from blockpost.logic.turnouts import Turnouts

_STORE_MS = const(1000)  # so also the least time between two writes to flash
PARKING = ("no", "braking", "stored")
BRAKING = 1
STORED = 2


class Archive:
    STATE = ("parking",)

    @once
    def __init__(
        self,
        core: "Core",
        memory: "Memory",
        stock: "Stock",
        cabs: "Cabs",
        turnouts: "Turnouts",
        roster: "Roster",
    ) -> None:
        self.parking = 0  # how far `park` has come, until a cab next takes a train
        self._plan = core.plan
        self._events = core.events
        self._on_parking = core.events.declare("system", "parking", PARKING)
        self._timers = core.timers
        self._memory = memory
        self._stock = stock
        self._turnouts = turnouts
        self._cabs = cabs
        self._roster = roster
        self._timer = core.timers.add("store_trains", 1, self._time_up)
        core.events.listen("cab", "mode", self._mode_changed)
        core.events.listen("cab", "moving", self._put_off)
        core.events.listen("turnout", "wanted", self._put_off)
        if not core.plan.cabs:
            return  # only signals are worked, and flash would be written for every passing train
        changed = self._changed
        for key in ("lead", "named"):
            core.events.listen("cab", key, changed)
        for key in ("cab", "mark", "parked"):
            core.events.listen("block", key, changed)

    def _changed(self, index: int, value: int) -> None:
        if not self._timers.running(self._timer):
            self._timers.start(self._timer, _STORE_MS)

    def _put_off(self, index: int, value: int) -> None:
        self._timers.start(self._timer, _STORE_MS)

    def _mode_changed(self, _: int, mode: int) -> None:
        if mode == RUNNING:
            self._memory.remember("driven", "yes")  # at once, before the train can move
            if self.parking:
                self._set_parking(0)

    def _set_parking(self, parking: int) -> None:
        self.parking = parking
        self._events.emit(self._on_parking, 0, parking)

    def await_parking(self) -> None:
        self._set_parking(BRAKING)
        self._changed(0, 0)

    def written(self) -> None:
        """Flash has all that `Memory` has."""
        busy = self._cabs.waiting or self._turnouts.running or self._turnouts.pending
        if self.parking == BRAKING and not (busy or self._timers.running(self._timer)):
            self._set_parking(STORED)
            self._events.note("every train is parked and stored; the power may go off")

    def _time_up(self, _: int) -> None:
        # Whatever is moving will start the timer again as it stops.
        if not (self._cabs.moving_name() or self._turnouts.running or self._turnouts.pending):
            self.store()
            if self.parking == BRAKING:
                self._memory.unsaved = max(self._memory.unsaved, 1)  # so that `written` is called

    def store(self) -> None:
        blocks = self._plan.blocks.names
        facts = {key: "" for key in self._memory.facts if key.startswith("train ")}
        running = [self._roster.record(cab) for cab in self._cabs.waiting]
        for record in list(self._roster.parked.values()) + running:
            if record:
                facts["train " + blocks[record[2][-1] >> 1]] = self._text(record)
        for name in names(self._stock, POWER):
            marks = bytearray(getattr(self._stock, name))
            for cab in self._cabs.waiting:
                if cab.train.crept != NONE and marks[cab.train.crept]:
                    marks[cab.train.crept] |= MET  # it may be in there
            marked = [f"{blocks[b]}:{mark & SEEN}" for b, mark in enumerate(marks) if mark & SEEN]
            facts[name] = ",".join(marked)
        facts["driven"] = "yes" if running else ""
        if self._memory.facts.get("throwing") == "yes":  # a trial's or a seating's stays
            facts["throwing"] = ""
        for key, value in facts.items():
            self._memory.remember(key, value)

    def _text(self, record: "Record") -> str:
        cab, direction, exits, seen, facts = record
        blocks = self._plan.blocks.names
        path = [f"{blocks[e >> 1]}:{'we'[e & 1]}{'' if e >> 1 in seen else '?'}" for e in exits]
        owner = "" if cab == NONE else self._plan.cabs.names[cab]
        pairs = (("cab", owner), ("direction", SIDES[direction])) + facts
        return " ".join([f"{key}={value}" for key, value in pairs + (("blocks", ",".join(path)),)])
