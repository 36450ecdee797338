"""The abstract railroad, wired to the real logic: trains, point blades, relays and controls.

It has no distances and no clock. Like the real one, it takes only outputs from the logic.
"""

from collections.abc import Hashable
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from blockpost.layout.plan import BY_FINGER, EAST, NORMAL, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.modes import DRAWING, ON_SIGHT
from blockpost.logic.railroad import Railroad
from blockpost.logic.routes import Routes
from blockpost.logic.rulebook import DARK, MAX, RED, SLOW
from blockpost.logic.timers import NEVER_MS
from blockpost_host.emulator.power import OPERATE_MS, RELEASE_MS
from blockpost_host.verify.geometry import OPEN, Geometry
from blockpost_host.verify.rolling_stock import CARS, COMMITTED, Cars, Train
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import OutOfScope
from blockpost_host.verify.store import Store

_RELAY_TIMERS = ("relays", "pause", "sweep")
_IDLE_TIMERS = ("flicker", "overdue", "store", "store_trains")  # for a lamp, the log and the flash
_MOST_RELAY_ROUNDS = 1000
_MOST_WORK_PER_BLOCK = 500


Control = tuple[str, int, str]  # kind, index, key


class State(NamedTuple):
    buffers: bytes  # the logic's, as are the next two
    values: tuple[Hashable, ...]
    timers: tuple[int, ...]
    trains: tuple[Train, ...]
    blades: tuple[int, ...]
    vacated: frozenset[int]
    worked: frozenset[Control]
    cars: Cars | None
    spent: int  # last, since a state with less spent has every future that this one has


class Unsafe(Exception):
    """A property has failed."""

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(f"{kind}: {text}")
        self.kind = kind
        self.text = text


class Field:
    def __init__(self, scope: Scope) -> None:
        self.plan = plan = scope.plan
        self.geometry = Geometry(plan)
        self.logic = logic = Railroad(plan)
        self.trains: list[Train] = []
        self.cars: Cars | None = None
        self.spent = 0  # switching moves in this run
        self.keep: int = plan.options["keep"]
        self.blades = (NORMAL,) * len(plan.turnouts)
        self.rails = self.geometry.rails(self.blades)
        self.vacated: frozenset[int] = frozenset()  # ends left by a tail within the clear delay
        self.worked: frozenset[Control] = frozenset()  # controls that are not at rest
        self.timers: tuple[int, ...] = ()  # those that run
        self.cabs = logic.cabs.all
        self.fed = logic.feeds.fed
        self.aspects = logic.signals.aspect if logic.signals else bytearray()
        self.connected: list[int] = []  # blocks, in this step
        self.reversals = False  # a cab's polarity has changed in this step
        self._opened_at: dict[int, int] = {}  # by block: when its relay was let go, in this step
        self._motors_changed = False
        self._has_polarity = any(plan.blocks["polarity"])
        self._relay_timers = frozenset(t for name in _RELAY_TIMERS for t in self.group(name))
        self._idle_timers = frozenset(t for name in _IDLE_TIMERS for t in self.group(name))
        self.clear_delays = self.group("clear_delay")
        logic.events.listen("block", "fed", self._relay)
        logic.events.listen("cab", "direction", self._reversal)
        logic.events.listen("turnout", "motor", self._motor)
        self._store = Store(logic)
        self.leak = self._store.leak

    @property
    def routes(self) -> Routes:
        """Only for a layout with controlled signals."""
        assert self.logic.routes
        return self.logic.routes

    def group(self, name: str) -> range:
        """The timers of one name."""
        groups = self.logic.timers.groups
        bounds = [first for _, first, _ in groups] + [self.logic.timers.total]
        places = [place for place, group in enumerate(groups) if group[0] == name]
        return range(*bounds[places[0] : places[0] + 2]) if places else range(0)

    def power_up(self) -> None:
        """Leave an empty railroad as a scenario's `use` does."""
        turnouts = self.logic.turnouts
        for turnout in range(len(self.blades)):
            turnouts.contact(2 * turnout + NORMAL, 1)
            if self.plan.turnouts["hand"][turnout] == BY_FINGER:
                turnouts.assume(turnout, NORMAL)
        self.settle()
        while self.timers:
            self.logic.timers.fire(min(self.timers, key=self.logic.timers.left_ms))
            self.settle()

    def save(self) -> tuple[Any, ...]:
        """Equal to a State, and quicker to make."""
        buffers, values = self._store.save()
        return (
            buffers, values, self.timers, tuple(self.trains), self.blades, self.vacated,
            self.worked, self.cars, self.spent,
        )  # fmt: skip

    def restore(self, state: State) -> None:
        buffers, values, self.timers, trains, blades, self.vacated, self.worked = state[:7]
        self.cars, self.spent = state[7:]
        self._store.restore(buffers, values)
        self.trains[:] = trains
        if blades is not self.blades:
            self.blades, self.rails = blades, self.geometry.rails(blades)
        self.hold_timers()

    def hold_timers(self) -> None:
        """They are to expire when a step says so, and not by the clock."""
        timers = self.logic.timers
        timers.now = 0
        while timers.count:
            timers.stop(timers.ids[0])
        for timer in self.timers:
            timers.start(timer, NEVER_MS)

    def name(self, end: int) -> str:
        return self.plan.blocks.label(end >> 1)

    def trains_in(self, block: int) -> list[int]:
        ends = (2 * block, 2 * block + 1)
        return [n for n, t in enumerate(self.trains) if ends[0] in t.path or ends[1] in t.path]

    def stock_in(self, block: int, but: int = NONE) -> str:
        """The name of something that is detected in the block, other than this train."""
        for number in self.trains_in(block):
            if number != but:
                return f"train {number + 1}"
        return CARS if self.cars and self.cars.block == block else ""

    def switching(self) -> bool:
        """Once a run has made a switching move, each route, throw and crew's act counts as one."""
        return self.spent > 0

    def crowded(self) -> bool:
        """Is there more than one train, or has the only one been switching?"""
        return len(self.trains) > 1 or self.switching()

    def among_stock(self, train: Train) -> bool:
        """It has crept into a block that showed occupied, or the logic thinks that it may have."""
        logic = self.logic
        if train.crept or self.cabs[train.cab].train.crept != NONE:
            return True
        held = [block for block, cab in enumerate(self.fed) if cab == train.cab]
        own = [end >> 1 for end in train.path]
        return any(logic.stock.mark[b] or (b not in own and self.stock_in(b)) for b in held)

    def held_beyond(self, train: Train, ahead: bool) -> list[int]:
        """Its cab's blocks past one end of it, nearest first. Round a loop, only the cab knows."""
        holds = self.logic.holds
        onward = holds.before if ahead else holds.behind
        block, blocks = train.path[-1 if ahead else 0] >> 1, []
        while self.fed[block] == train.cab and onward[block] != NONE:
            block = onward[block]
            blocks.append(block)
        return blocks

    def powered(self, train: Train) -> bool:
        """One that has crept wholly into an occupied block has none until that is connected."""
        return not train.crept or any(self.fed[end >> 1] == train.cab for end in train.path)

    def forestalls(self, cab: int) -> bool:
        return ("cab", cab, "forestall") in self.worked

    def bears_down(self, train: Train) -> bool:
        """Could it reach blades that are open, without any further leave?"""
        if train.motion < COMMITTED:
            return False
        entry = self.rails[train.tip()]
        return entry < 0 or any(
            self.blades[turnout] == OPEN for turnout in self.geometry.turnouts_in[entry >> 1]
        )

    def proceeds(self, aspect: int) -> bool:
        return DARK < aspect < RED

    def drives_toward(self, end: int) -> bool:
        """Does the polarity on a connected block drive a locomotive toward this end of it?"""
        eastward = self.cabs[self.fed[end >> 1]].direction == EAST
        return eastward == (end & 1 != self.logic.feeds.reversed[end >> 1])

    def detect(self, end: int, on: bool) -> None:
        """A nose has come into the block, or a tail has left it by this end."""
        self.logic.control.foresee(end >> 1, on)  # as the pins do
        self.logic.occupancy.detect(end >> 1, on)
        if on:
            # The detector stays on, so the timer that proves it steady has nothing to wait for.
            self.vacated -= {end, end ^ 1}
            if self.logic.timers.running(self.clear_delays[end >> 1]):
                self.logic.timers.fire(self.clear_delays[end >> 1])
        else:
            self.vacated |= {end}

    def lay(self, turnout: int, position: int) -> None:
        """Move the blades, and their contacts with them."""
        was = self.blades[turnout]
        self.blades = (*self.blades[:turnout], position, *self.blades[turnout + 1 :])
        self.rails = self.geometry.rails(self.blades)
        for leg in (NORMAL, REVERSE):
            if (was == leg) != (position == leg):
                self.logic.turnouts.contact(2 * turnout + leg, position == leg)

    def _motor(self, turnout: int, way: int) -> None:
        self._motors_changed = True

    def _start_blades(self) -> None:
        self._motors_changed = False
        for turnout, way in enumerate(self.logic.turnouts.motor):
            if way != NONE and self.blades[turnout] not in (way, OPEN):
                self.lay(turnout, OPEN)

    def _relay(self, block: int, cab: int) -> None:
        now = self.logic.timers.now
        if cab == NONE:
            self._opened_at[block] = now
            return
        self.connected.append(block)
        if block in self._opened_at and now + OPERATE_MS < self._opened_at[block] + RELEASE_MS:
            text = f"{self.plan.cabs.label(cab)} is connected to {self.name(2 * block)}"
            raise Unsafe("two_cabs_on_block", text + " before the last cab's relay has dropped")

    def _reversal(self, cab: int, side: int) -> None:
        self.reversals = True

    def settle(self) -> None:
        """Let the logic answer, and its relays work in their true order and time."""
        logic, timers = self.logic, self.logic.timers
        self._opened_at.clear()
        self.connected.clear()
        self.reversals = False
        step = logic.step
        for _ in range(_MOST_RELAY_ROUNDS):
            for _ in range(_MOST_WORK_PER_BLOCK * len(self.fed)):
                if not step():
                    if not self._motors_changed:
                        break
                    self._start_blades()
            else:
                break
            if self._has_polarity or self.reversals:
                self._check_polarity()
            running = timers.ids[: timers.count]
            if self._relay_timers.isdisjoint(running):
                self.timers = tuple(sorted([t for t in running if t not in self._idle_timers]))
                self._heed()
                return
            timers.now += min([timers.left_ms(t) for t in running if t in self._relay_timers])
        raise Unsafe("runaway", "the logic never comes to rest")

    def _check_polarity(self) -> None:
        """From the moment a cab has a limit, its engineer may have the throttle open."""
        for number, train in enumerate(self.trains):
            if train.cab != NONE and (train.motion or self.cabs[train.cab].limit):
                self.check_gaps(number, train.path)

    def check_gaps(self, number: int, path: tuple[int, ...]) -> None:
        for rear, fore in pairwise(path):
            live = self.fed[rear >> 1] != NONE and self.fed[fore >> 1] != NONE
            if live and self.drives_toward(rear) != self.drives_toward(fore):
                names = f"{self.name(rear)} and {self.name(fore)}"
                text = f"train {number + 1} bridges {names}, which are opposed"
                raise Unsafe("opposed_polarity", text)

    def _heed(self) -> None:
        """Each train faces the way that its rails drive it, and takes what leave it is given."""
        for number, train in enumerate(self.trains):
            live = [end for end in train.path if self.fed[end >> 1] == train.cab != NONE]
            if not live:
                continue
            if not self.drives_toward(live[-1]):
                if train.motion:
                    text = f"the power is reversed under train {number + 1} while it moves"
                    raise Unsafe("opposed_polarity", text)
                self.trains[number] = train.turned(bool(self.keep))
            elif train.motion:
                cab, nose, way = self.cabs[train.cab], train.path[-1], train.way
                drawing_on = cab.train.mode == DRAWING and cab.aspect >= RED
                if cab.limit == MAX or (cab.limit == SLOW and not drawing_on):
                    signal = self.geometry.entrances.get(nose)
                    if signal is not None and self.proceeds(self.aspects[signal]):
                        way = self.geometry.way(nose, self.rails)
                    if train.motion != COMMITTED or way != train.way:
                        self.trains[number] = train._replace(motion=COMMITTED, way=way)

    def review(self) -> None:
        """After a step: drop what has ceased to matter, so that equal states are seen to be."""
        logic = self.logic
        logic.roster.doubts.clear()  # they only word a refusal
        logic.memory.facts.pop("driven", None)  # it is read only after a power cut
        if len(logic.cabs.waiting) > 1:
            self._review_queue()
        for number, train in enumerate(self.trains):
            if train.crept:
                crept = [end for end in train.crept if not self._is_own(end >> 1, number)]
                self.trains[number] = train._replace(crept=tuple(crept))
            if train.cab == NONE and train.unseen:
                self._review_guard(train)
        self._review_cars()

    def _is_own(self, block: int, number: int) -> bool:
        """The logic has seen this train enter the block, and nothing else is there."""
        entered = self.logic.trains.entered[block] and self.fed[block] == self.trains[number].cab
        return bool(entered) and not self.stock_in(block, number)

    def _review_guard(self, parked: Train) -> None:
        """The manual's limit of `keep=`. Any other loss of the guard is left to be a violation."""
        for end in parked.path + parked.unseen:
            cab = self.fed[end >> 1]
            entered = cab != NONE and self.logic.trains.entered[end >> 1]
            if entered and (self.forestalls(cab) or self.cabs[cab].train.mode == ON_SIGHT):
                raise OutOfScope("unseen_cars_met")

    def _review_queue(self) -> None:
        """Who has waited longest counts only between cabs that want the same track or stock."""
        logic = self.logic
        waiting, wanted = logic.cabs.waiting, set[int]()
        for cab in waiting:
            if cab.next in wanted or cab.forestall:
                return
            if cab.next != NONE:
                wanted.update((cab.next, *logic.track.related[cab.next]))
        waiting.sort(key=attrgetter("index"))

    def _review_cars(self) -> None:
        """Cars that were left next to their train look like its tail, until someone says not."""
        cars = self.cars
        if not cars or cars.left_by == NONE:
            return
        for number in self.trains_in(self.rails[cars.left_by] >> 1):
            train = self.trains[number]
            if train.cab == NONE:
                continue
            if self.fed[cars.block] != train.cab:
                self.cars = Cars(cars.block)
            elif self.rails[train.path[-1]] == cars.left_by:
                raise OutOfScope("cars_left_unseen")
