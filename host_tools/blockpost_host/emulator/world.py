"""The physical railroad: track, trains, point blades and relay contacts.

Nothing is stepped that is not moving, and a moving train is looked at only when some part of it
passes a gap, a sensor or another train. That is what lets idle time be skipped.
"""

import math
from collections.abc import Callable
from functools import partial

from blockpost.errors import Refused
from blockpost.layout.plan import POINTS, Plan
from blockpost.layout.table import NONE
from blockpost_host.emulator.checkers import DIAMOND_FT, Checkers
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.points import Points
from blockpost_host.emulator.power import Feed, Supply
from blockpost_host.emulator.train import FEET_PER_SECOND, OVERHANG_FT, Train

COUPLING_MPH = 5  # trains that meet more gently than this couple
_GAP_SENSOR_FT = 4.0
_STOP_SENSOR_FT = 40.0
_NUDGE_FT = 1e-6


class Blocked(Exception):
    """There is no track to go on to. It gives a kind of violation, what is wrong, and its block."""


class World:
    def __init__(self, plan: Plan, clock: Clock) -> None:
        self.plan = plan
        self.clock = clock
        self.checkers = Checkers(self)
        self.lengths: list[int] = plan.blocks["length"]
        self.trains: list[Train] = []
        self.trains_in: list[list[Train]] = [[] for _ in self.lengths]
        self.feeds = [Feed() for _ in self.lengths]
        self.shorted: set[int] = set()  # blocks with something across their rails
        self.supplies = [Supply(curve) for curve in plan.cabs["curve"]]
        self.points = [
            Points(clock, throw_ms, partial(self.points_changed, turnout))
            for turnout, throw_ms in enumerate(plan.turnouts["throw"])
        ]
        self.across: dict[int, list[int]] = {}
        for a, b in plan.table("crossing")["blocks"]:
            self.across.setdefault(a, []).append(b)
            self.across.setdefault(b, []).append(a)
        self._turnouts_in: dict[int, list[int]] = {}
        for turnout, end in enumerate(plan.turnouts["end"]):
            self._turnouts_in.setdefault(end >> 1, []).append(turnout)
        self.faults: dict[tuple[str, str], Callable[[], None]] = {}  # cures, by kind and name
        self._sensors = [key for key in ("stop", "gap") if plan.wiring.get("block", key)]
        # The harness listens: ("detector", block), ("stop" or "gap", end), ("contacts", turnout).
        self.on_change: Callable[[str, int], None] = lambda key, index: None

    def detected(self, block: int) -> bool:
        return any(block in train.seen_in for train in self.trains_in[block])

    def sensed(self, key: str, end: int) -> bool:
        return any((key, end) in train.sensed for train in self.trains_in[end >> 1])

    def shorts(self, cab: int) -> bool:
        return any(cab in self.feeds[block].cabs for block in self.shorted)

    def push(self, end: int) -> float:
        """The mph at which a block's rails drive a locomotive toward this end of it."""
        feed = self.feeds[end >> 1]
        for cab in feed.cabs:
            if self.shorted and self.shorts(cab):
                break
            supply = self.supplies[cab]
            return supply.mph * supply.sign * (1 if bool(end & 1) != feed.reversed else -1)
        return 0.0

    def feed_changed(self, block: int) -> None:
        self.checkers.feed(block)
        for train in self.trains if block in self.shorted else self.trains_in[block]:
            self._power(train)

    def supply_changed(self, cab: int) -> None:
        for train in self.trains:
            for end in train.path:
                if cab in self.feeds[end >> 1].cabs:
                    self._power(train)
                    break

    def points_changed(self, turnout: int) -> None:
        self.checkers.points(turnout)
        self.on_change("contacts", turnout)

    def _power(self, train: Train) -> None:
        self.checkers.power(train)
        pushes = [self.push(end) for end in train.fed_from] or [0.0]
        shorted = min(pushes) < 0 < max(pushes)
        mph = 0.0 if shorted or train.wrecked else max(pushes, key=abs)
        train.target = mph * FEET_PER_SECOND

    def beyond(self, end: int) -> int:
        """The end entered on leaving by this one, as the blades lie."""
        plan = self.plan
        port = plan.joint[end]
        while port <= POINTS:
            position = self.points[POINTS - port].position
            if position is None:
                what = "the open " + plan.turnouts.label(POINTS - port)
                raise Blocked("turnout_run_through", what, end >> 1)
            port = plan.joint[plan.leg(POINTS - port, position)]
        if port == NONE:
            raise Blocked("off_the_end", "the buffers of " + plan.blocks.label(end >> 1), end >> 1)
        for turnout, leg in plan.settings(port):
            if self.points[turnout].position != leg:
                what = plan.turnouts.label(turnout) + ", set against it"
                raise Blocked("turnout_run_through", what, plan.end_of(port) >> 1)
        return plan.end_of(port)

    def place(
        self,
        name: str,
        end: int,
        length: float = 200.0,
        at: float | None = None,
        engine: bool = True,
        seen_cars: bool = True,
    ) -> Train:
        """Put a train on the track, its nose toward `end` and `at` feet into that block."""
        room = self.lengths[end >> 1]
        nose = min((room + length) / 2, 0.9 * room) if at is None else at
        if any(train.name == name for train in self.trains):
            raise Refused(f"there is already a train {name}")
        if not 0 < nose < room:
            raise Refused(f"{self.plan.blocks.label(end >> 1)} is only {room} ft long")
        path, covered = [end], nose
        while covered < length:
            try:
                path.insert(0, self.beyond(path[0] ^ 1))
            except Blocked as blocked:
                raise Refused(
                    f"train {name} is too long: it would reach {blocked.args[1]}"
                ) from None
            covered += self.lengths[path[0] >> 1]
        train = Train.make_up(name, length, path, nose, engine, seen_cars)
        blocks = [end >> 1 for end in path]
        if len(set(blocks)) < len(blocks):
            raise Refused(f"train {name} is too long: it would reach its own nose")
        for block in blocks:
            for other in self.trains_in[block]:
                if self._gap(train, other, block) <= 0:
                    raise Refused(f"train {other.name} is in the way")
        self.add(train)
        return train

    def rerail(self, train: Train, end: int, length: float) -> None:
        """Put back a train that has been lifted, whole and sound. Its tallies go on."""
        fresh = self.place(train.name, end, length)
        self.remove(fresh)
        vars(train).update(vars(fresh), entries=train.entries, travelled=train.travelled)
        self.add(train)

    def add(self, train: Train) -> None:
        self.trains.append(train)
        for block in {end >> 1 for end in train.path}:
            self.trains_in[block].append(train)
        self.locate(train)

    def remove(self, train: Train) -> None:
        self.trains.remove(train)
        for block in {end >> 1 for end in train.path}:
            self.trains_in[block].remove(train)
        self._tell(train, set(), set())

    def divide(self, train: Train, cars_ft: float, name: str) -> Train:
        """Uncouple this much from its rear. The cars stand, and the rest goes on."""
        if any(other.name == name for other in self.trains):
            raise Refused(f"there is already a train {name}")
        cars = train.shed(cars_ft, name, self.lengths)
        for block in {end >> 1 for end in cars.path} - {end >> 1 for end in train.path}:
            self.trains_in[block].remove(train)
        self.add(cars)
        self.locate(train)
        return cars

    def draw_clear(self, train: Train, block: int) -> None:
        """Roll it by hand, a foot at a time, out of a block that only one of its ends is in."""
        blocks = [end >> 1 for end in train.wheels_on]
        if len(blocks) < 2 or block not in (blocks[0], blocks[-1]):
            label = self.plan.blocks.label(block)
            raise Refused(f"train {train.name} does not reach into {label} with just one end")
        step_ft = 1 if block == blocks[0] else -1
        for _ in range(math.ceil(train.length)):
            if train not in self.trains_in[block] or train.wrecked:
                break
            train.nose += step_ft
            self.locate(train)

    def wreck(self, kind: str, text: str, trains: list[Train], blocks: list[int]) -> None:
        self.checkers.report(kind, text, trains, blocks)
        for train in trains:
            train.wrecked = True
            train.speed = train.target = 0.0

    def quiet_ms(self) -> int:
        """How long nothing that the controller could see will happen."""
        quiet = self.clock.quiet_ms()
        for train in self.trains:
            speed, target = train.speed, train.target
            if speed > 0 or target > 0:
                quiet = min(quiet, math.ceil(1000 * train.room_ahead / max(speed, target)))
            if speed < 0 or target < 0:
                quiet = min(quiet, math.ceil(1000 * train.room_behind / -min(speed, target)))
        return max(quiet, 1)

    def advance(self, elapsed_ms: int) -> None:
        """By no more than `quiet_ms`."""
        due = []
        for train in self.trains:
            if train.speed or train.target:
                train.roll(elapsed_ms / 1000)
                if train.room_ahead <= 0 or train.room_behind <= 0:
                    due.append(train)
        self.clock.tick(elapsed_ms)
        for train in due:
            if train in self.trains:  # else it has just been coupled to another
                self.locate(train)

    def _follow_nose(self, train: Train) -> None:
        """Enter the next block if the nose has crossed a gap, or leave one it has backed from."""
        while train.nose > self.lengths[train.path[-1] >> 1]:
            try:
                entry = self.beyond(train.path[-1])
            except Blocked as blocked:
                train.nose = self.lengths[train.path[-1] >> 1]
                kind, what, block = blocked.args
                self.wreck(kind, f"train {train.name} runs into {what}", [train], [block])
                return
            train.nose -= self.lengths[train.path[-1] >> 1]
            train.path.append(entry ^ 1)
            train.entries += 1
            if train not in self.trains_in[entry >> 1]:
                self.trains_in[entry >> 1].append(train)
        while train.nose < 0:
            left = train.path.pop() >> 1
            train.nose += self.lengths[train.path[-1] >> 1]
            if all(end >> 1 != left for end in train.path):
                self.trains_in[left].remove(train)

    def _marks(self, block: int) -> list[tuple[str, int, float]]:
        """Where things stand in a block: key, side and feet from the west end."""
        length = self.lengths[block]
        marks = []
        for key in self._sensors:
            inset = _GAP_SENSOR_FT if key == "gap" else min(_STOP_SENSOR_FT, length / 4)
            marks += [(key, 0, inset), (key, 1, length - inset)]
        if block in self.across:
            marks += [("", 0, length / 2 - DIAMOND_FT), ("", 1, length / 2 + DIAMOND_FT)]
        return marks

    def locate(self, train: Train) -> None:
        """Work out afresh what the train is over, and how far it can go before that changes."""
        self._follow_nose(train)
        if len(train.path) > 1 or train.nose < train.length:  # its rear may have passed a gap
            train.turn_about(self.lengths)
            self._follow_nose(train)
            train.turn_about(self.lengths)
        seen_in, sensed, features = set(), set(), []
        train.fed_from, train.wheels_on = [], []
        wheels = (OVERHANG_FT, train.length - OVERHANG_FT)
        for end, far, near in train.stretches(self.lengths):
            block = end >> 1
            features += [far, near]
            if wheels[0] < near and wheels[1] > far:
                train.wheels_on.insert(0, end)
            if any(first < near and last > far for first, last in train.axles):
                seen_in.add(block)
            if any(far <= place < near for place in train.pickups):
                train.fed_from.append(end)
            for key, side, from_west in self._marks(block):
                place = near - from_west if end & 1 else far + from_west
                features.append(place)
                if key and 0 <= place <= train.length:
                    sensed.add((key, 2 * block + side))
        parts = {0.0, train.length, *wheels, *train.pickups}.union(*train.axles)
        offsets = [part - feature for feature in set(features) for part in parts]
        train.room_ahead = min([o for o in offsets if o >= 0], default=0.0) + _NUDGE_FT
        train.room_behind = _NUDGE_FT - max([o for o in offsets if o <= 0], default=0.0)
        for end in train.wheels_on:
            for turnout in self._turnouts_in.get(end >> 1, ()):
                self.checkers.points(turnout)
        self._tell(train, seen_in, sensed)
        self._power(train)
        self._meet_others(train)

    def _tell(self, train: Train, seen_in: set[int], sensed: set[tuple[str, int]]) -> None:
        changes = [("detector", block) for block in seen_in ^ train.seen_in]
        changes += sensed ^ train.sensed
        train.seen_in, train.sensed = seen_in, sensed
        for key, index in sorted(changes):
            self.on_change(key, index)

    def _gap(self, train: Train, other: Train, block: int) -> float:
        (a, b), (c, d) = train.extent(block, self.lengths), other.extent(block, self.lengths)
        return max(c - b, a - d)

    def _meet_others(self, train: Train) -> None:
        blocks = [end >> 1 for end in train.path]
        if blocks.count(blocks[0]) > 1:
            self._meet_own_tail(train)
        for block in blocks:
            self.checkers.diamonds(block)
            for other in self.trains_in[block]:
                if other is train:
                    continue
                gap = self._gap(train, other, block)
                if gap <= 0:
                    self._touch(train, other, block)
                    return
                for one in (train, other):  # neither may use more than its half of the gap
                    one.room_ahead = min(one.room_ahead, gap / 2 + 0.1)
                    one.room_behind = min(one.room_behind, gap / 2 + 0.1)

    def _meet_own_tail(self, train: Train) -> None:
        """Round an oval it keeps its distance, but round a reversing loop it closes on itself."""
        *_, (_, far, _) = train.stretches(self.lengths)
        if train.path[0] == train.path[-1] ^ 1 and train.length > far and not train.wrecked:
            text = f"train {train.name} runs into its own tail"
            self.wreck("collision", text, [train], [train.path[0] >> 1])

    def _touch(self, train: Train, other: Train, block: int) -> None:
        if train.wrecked and other.wrecked:
            return
        # Point both noses east in this block, so that one's nose meets the other's rear.
        for one in (train, other):
            if 2 * block in one.path:
                one.turn_about(self.lengths)
        rear, fore = sorted((train, other), key=lambda one: one.extent(block, self.lengths))
        closing_mph = (rear.speed - fore.speed) / FEET_PER_SECOND
        if closing_mph > COUPLING_MPH or train.wrecked or other.wrecked:
            where = self.plan.blocks.label(block)
            text = f"trains {train.name} and {other.name} meet at {closing_mph:.0f} mph in {where}"
            self.wreck("collision", text, [train, other], [block])
            return
        self.remove(rear)
        self.remove(fore)
        whole = max(train, other, key=lambda one: (abs(one.speed), len(one.pickups)))
        whole.axles = fore.axles + [(a + fore.length, b + fore.length) for a, b in rear.axles]
        whole.pickups = fore.pickups + [place + fore.length for place in rear.pickups]
        whole.path = rear.path + fore.path[1:]
        whole.nose, whole.length = fore.nose, rear.length + fore.length
        self.add(whole)

    def inherit(self, old: "World") -> None:
        """Take over the trains and blades of the same railroad under an earlier description."""
        self.checkers.inherit(old.checkers)
        for turnout, name in enumerate(self.plan.turnouts.names):
            was = old.plan.turnouts.find(name)
            if was != NONE:
                self.points[turnout] = old.points[was]
                throw_ms = self.plan.turnouts["throw"][turnout]
                self.points[turnout].refit(throw_ms, partial(self.points_changed, turnout))
        for train in old.trains:
            blocks = [self.plan.blocks.find(old.plan.blocks.names[end >> 1]) for end in train.path]
            if NONE not in blocks:  # else its track has been taken up
                train.path = [2 * b + (end & 1) for b, end in zip(blocks, train.path, strict=True)]
                train.nose = min(train.nose, self.lengths[blocks[-1]] - 1)
                train.seen_in, train.sensed = set(), set()
                self.add(train)
