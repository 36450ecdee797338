"""T8: puts trains and stock into `Memory` when everything stands, and reads them at power-up.

    train D=cab=1 direction=east leads=0 ... blocks=B:e?,C:e,D:e
    mark=F:4

Blocks go tail first, each with the way that the train heads in it, and `?` if it was not detected
there. The last is the one that the key names, so a line that was cut short shows itself.
"""

from blockpost.compat import const
from blockpost.layout.plan import EAST, SIDES, WEST
from blockpost.layout.table import NONE
from blockpost.logic.modes import RUNNING
from blockpost.logic.state import POWER, names
from blockpost.logic.stock import MET, SEEN
from blockpost.logic.trains import CLASSES, Train

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.memory import Memory
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.roster import Record, Roster
    from blockpost.logic.stock import Stock

_STORE_MS = const(1000)  # so also the least time between two writes to flash
PARKING = ("no", "braking", "stored")
BRAKING = 1
STORED = 2
_WAYS = {"w": WEST, "e": EAST}
_DAMAGED = "its record is damaged"


class Archive:
    STATE = ("parking",)

    def __init__(
        self,
        core: "Core",
        memory: "Memory",
        stock: "Stock",
        occupancy: "Occupancy",
        cabs: "Cabs",
        roster: "Roster",
    ) -> None:
        self.parking = 0  # how far `park` has come, until a cab next takes a train
        self._plan = core.plan
        self._events = core.events
        self._on_parking = core.events.declare("system", "parking", PARKING)
        self._timers = core.timers
        self._memory = memory
        self._stock = stock
        self._occupancy = occupancy
        self._cabs = cabs
        self._roster = roster
        self._timer = core.timers.add("store_trains", 1, self._time_up)
        core.events.listen("cab", "mode", self._mode_changed)
        changed = self._changed
        for key in ("front", "moving", "named"):
            core.events.listen("cab", key, changed)
        for key in ("cab", "mark", "parked"):
            core.events.listen("block", key, changed)

    def _changed(self, index: int, value: int) -> None:
        if not self._timers.running(self._timer):
            self._timers.start(self._timer, _STORE_MS)

    def _mode_changed(self, _: int, mode: int) -> None:
        if mode == RUNNING and self.parking:
            self._set_parking(0)

    def _set_parking(self, parking: int) -> None:
        self.parking = parking
        self._events.emit(self._on_parking, 0, parking)

    def await_parking(self) -> None:
        self._set_parking(BRAKING)
        self._changed(0, 0)

    def written(self) -> None:
        """Flash has all that `Memory` has."""
        if self.parking == BRAKING and not (
            self._cabs.waiting or self._timers.running(self._timer)
        ):
            self._set_parking(STORED)
            self._events.note("every train is parked and stored; the power may go off")

    def _time_up(self, _: int) -> None:
        if not self._cabs.moving_name():  # else its coming to a stand will start the timer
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
            marks = enumerate(getattr(self._stock, name))
            facts[name] = ",".join([f"{blocks[b]}:{m & SEEN}" for b, m in marks if m & SEEN])
        for key, value in facts.items():
            self._memory.remember(key, value)

    def _text(self, record: "Record") -> str:
        cab, direction, exits, seen, facts = record
        blocks = self._plan.blocks.names
        path = [f"{blocks[e >> 1]}:{'we'[e & 1]}{'' if e >> 1 in seen else '?'}" for e in exits]
        owner = "" if cab == NONE else self._plan.cabs.names[cab]
        pairs = (("cab", owner), ("direction", SIDES[direction])) + facts
        return " ".join([f"{key}={value}" for key, value in pairs + (("blocks", ",".join(path)),)])

    def load(self) -> None:
        plan, facts = self._plan, self._memory.facts
        for key in sorted(facts):
            if key.startswith("train "):
                pairs = {word.split("=")[0]: word.partition("=")[2] for word in facts[key].split()}
                cab = plan.cabs.find(pairs.get("cab", ""))
                try:
                    cause = self._park(key[6:], cab, pairs)
                except (ValueError, KeyError):
                    cause = _DAMAGED
                if cause:
                    self._roster.disbelieve(cab, "block " + key[6:], cause)
                    self._changed(0, 0)
        for name in names(self._stock, POWER):
            for item in facts.get(name, "").split(","):
                word, _, bits = item.partition(":")
                if plan.blocks.find(word) != NONE:
                    legible = len(bits) == 1 and "1" <= bits <= "7"
                    self._stock.add(plan.blocks.find(word), int(bits) if legible else MET)
        for block, mark in enumerate(self._stock.mark):
            if mark & SEEN and not plan.options["bias"]:
                self._occupancy.assume(block, True)

    def _park(self, front: str, cab: int, pairs: "dict[str, str]") -> str:
        """Returns why the train is not believed, or nothing."""
        plan, blank = self._plan, Train(NONE)
        exits: list[int] = []
        seen, name = [], ""
        for item in pairs["blocks"].split(","):
            name, way = item.split(":")
            block = plan.blocks.find(name)
            if block == NONE:
                return "this layout has no block " + name
            leaving = 2 * block + _WAYS[way.rstrip("?")]
            if exits and leaving ^ 1 not in plan.entries(exits[-1]):
                return (
                    f"in this layout, {plan.blocks.label(exits[-1] >> 1)} does not lead to {name}"
                )
            if self._roster.parked_in(block) != NONE or leaving in exits:
                return _DAMAGED
            exits.append(leaving)
            seen += [] if way.endswith("?") else [block]
        if name != front or not seen or pairs["kind"] not in CLASSES or not pairs["number"]:
            return _DAMAGED
        if pairs["leads"] not in ("0", "1", "2"):
            return _DAMAGED
        facts = tuple([(key, type(getattr(blank, key))(pairs[key])) for key in names(blank, POWER)])
        direction = SIDES.index(pairs["direction"])
        self._roster.park((cab, direction, tuple(exits), tuple(seen), facts))
        return ""
