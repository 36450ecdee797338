"""How a train moves, parts and couples, and what it runs into."""

from functools import partial

from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.modes import DRAWING
from blockpost.logic.rulebook import CREEP, OWN_TAIL
from blockpost_host.emulator.train import FEET_PER_SECOND
from blockpost_host.verify.actor import Actor
from blockpost_host.verify.field import Field, Unsafe
from blockpost_host.verify.geometry import BUFFERS, OPEN
from blockpost_host.verify.rolling_stock import COMMITTED, MOVING, STANDING, Cars, Train
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import OutOfScope, Step

_DETECTION_MS = 50  # the most by which the clear delay starts late


def _always() -> bool:
    return True


class Running(Actor):
    def __init__(self, field: Field, scope: Scope, number: int) -> None:
        super().__init__(field, scope, number)
        plan = field.plan
        delay_ms = plan.options["clear_delay"] + _DETECTION_MS
        self._reach_ft = max(plan.cabs["top"]) * FEET_PER_SECOND * delay_ms / 1000
        step, names = self._step, plan.blocks.names
        self.goes = step("goes", self._go, is_move=self._another_among_stock)
        self._stands = step("stands", self._stand)
        self._enters = [step(f"enters {name}", self._enter, 1 << number) for name in names]
        self._overruns = step("runs on", self._enter, 1 << number)
        self._leaves = [step(f"leaves {name}", self._leave) for name in names]
        self._drawn = step("ends its draw-in", self._end_drawing)
        self._parts = [self._upset(f"leaves cars in {n}", self._part, _always) for n in names]
        self._couples = step("couples", self._couple)
        self._pushed = self._upset("is pushed on and advanced", self._push, self._switching)
        self._finds = [
            self._upset(f"has cars put ahead in {name}", partial(self._put_cars, block), _always)
            for block, name in enumerate(names)
        ]

    def moves(self, train: Train) -> list[Step]:
        """Of a train that is moving."""
        field = self._field
        cab, nose, tail = field.cabs[train.cab], train.path[-1], train.path[0]
        steps = [self._stands]
        if len(train.path) > 1 and not self._outruns_timer(tail):
            steps.append(self._leaves[tail >> 1])
            if self._room_for_cars() and not field.stock_in(tail >> 1, self._number):
                steps.append(self._parts[tail >> 1])
        if nose in train.crept and field.stock_in(nose >> 1, self._number):
            steps.append(self._couples)
        elif len(train.path) < self._scope.span and (
            train.motion == COMMITTED or (cab.limit == CREEP and self.given_next(train))
        ):
            entry = field.rails[nose]
            steps.append(self._enters[entry >> 1] if entry >= 0 else self._overruns)
        if cab.train.mode == DRAWING:
            steps.append(self._drawn)
        return steps

    def by_hand(self, train: Train) -> list[Step]:
        """What people do to the track ahead of a train while every train stands."""
        field, steps = self._field, []
        if any(other.motion for other in field.trains):
            return []
        entry = field.rails[train.tip()]
        if entry >= 0 and self._room_for_cars():
            blocks = (entry >> 1, *field.geometry.across[entry >> 1])
            steps += [self._finds[block] for block in blocks if self._is_free(block)]
        plain = len(train.path) < self._scope.span and not (train.pushes or train.crept)
        if plain and self._alone() and self.given_next(train) and self._is_free(entry >> 1):
            steps.append(self._pushed)
        return steps

    def given_next(self, train: Train) -> bool:
        entry = self._field.rails[train.path[-1]]
        return entry >= 0 and self._field.fed[entry >> 1] == train.cab

    def _room_for_cars(self) -> bool:
        """There is one loose cut at most, and it counts as a train; but one train may have it."""
        field, scope = self._field, self._scope
        if field.cars or scope.thorough:
            return not field.cars
        quiet = not (field.spent or field.vacated or field.worked) and self._one_route()
        return quiet and len(field.trains) < max(2, scope.trains)

    def _is_free(self, block: int) -> bool:
        field, ends = self._field, {2 * block, 2 * block + 1}
        reached = any(not ends.isdisjoint(train.unseen) for train in field.trains)
        moving = any(field.blades[turnout] == OPEN for turnout in field.geometry.turnouts_in[block])
        return not (reached or moving or field.stock_in(block) or ends & field.vacated)

    def _outruns_timer(self, tail: int) -> bool:
        """Would the tail have come further in one clear delay than top speed allows?"""
        field = self._field
        run_ft = 0
        while run_ft < self._reach_ft:
            run_ft += field.plan.blocks["length"][tail >> 1]
            tail = field.rails[tail ^ 1]
            if tail not in field.vacated:
                return False
        return True

    def _end_drawing(self) -> None:
        self._field.logic.drive.end_drawing(self._field.cabs[self._train.cab])

    def _go(self) -> None:
        train = self._train
        self._become(train._replace(motion=MOVING))
        self._field.logic.cabs.set_moving(self._field.cabs[train.cab], True)

    def _stand(self) -> None:
        field, train = self._field, self._train
        short_of_signal = train.path[-1] in field.geometry.entrances
        self._become(train._replace(motion=STANDING, way=() if short_of_signal else train.way))
        field.logic.cabs.set_moving(field.cabs[train.cab], False)

    def _leave(self) -> None:
        field, (path, cab, motion, way, crept, unseen, pushes) = self._field, self._train
        tail = path[0]
        shared = field.stock_in(tail >> 1, self._number)
        if field.keep and not pushes:
            unseen = () if shared else (tail ^ 1, *unseen)[: field.keep]
        crept = crept and tuple(end for end in crept if end >> 1 != tail >> 1)
        self._become(Train(path[1:], cab, motion, way, crept, unseen, pushes))
        if not shared:
            field.detect(tail, False)
            field.cars = field.cars and Cars(field.cars.block)  # the gap shows that they were left

    def _part(self) -> None:
        tail = self._train.path[0]
        self._field.cars = Cars(tail >> 1, tail)
        self._leave()

    def _put_cars(self, block: int) -> None:
        self._field.cars = Cars(block)
        self._field.detect(2 * block, True)

    def _couple(self) -> None:
        field = self._field
        if len(field.trains_in(self._train.path[-1] >> 1)) > 1:
            raise OutOfScope("engines_coupled")
        field.cars = None

    def _push(self) -> None:
        field, train = self._field, self._train
        entry = field.rails[train.path[-1]]
        cab, advance = field.cabs[train.cab], field.logic.coupling.advance
        own = field.logic.trains.entered[entry >> 1]
        if own:  # a block that is part of the train already has to be named beforehand
            advance(cab, entry >> 1)
            field.logic.timers.stop(field.group("push").start)
        self._become(train._replace(path=(*train.path, entry ^ 1), way=train.way[1:]))
        field.detect(entry, True)
        field.settle()
        try:
            if not own:
                advance(cab)
        except Refused:
            raise OutOfScope("advance_refused") from None

    def _enter(self) -> None:
        field, (path, cab, motion, way, crept, unseen, pushes) = self._field, self._train
        entry = self._pass(path[-1], self._name, motion == COMMITTED)
        field.check_gaps(self._number, (*path, entry ^ 1))
        if field.fed[entry >> 1] == NONE:
            text = f"{self._name} runs into {field.name(entry)}, which it was not given"
            raise Unsafe("overrun", text)
        shown = field.cabs[cab]
        if shown.reason == OWN_TAIL and shown.train.front == path[-1] >> 1 and motion == MOVING:
            raise OutOfScope("own_tail")  # to the detectors, its nose is its tail
        met = field.stock_in(entry >> 1)
        if met or (motion == MOVING and field.vacated & {entry, entry ^ 1}):
            crept = tuple(sorted((*crept, entry ^ 1)))
        if pushes:
            unseen = () if met else self._pushed_on(entry ^ 1, motion == COMMITTED)
        self._become(Train((*path, entry ^ 1), cab, MOVING, way[1:], crept, unseen, pushes))
        if not met:
            field.detect(entry, True)

    def _pushed_on(self, end: int, at_speed: bool) -> tuple[int, ...]:
        """Where its unseen cars now reach. Creeping on sight, it takes them only where it may."""
        field, cab = self._field, self._train.cab
        reach: tuple[int, ...] = ()
        who = f"an unseen car of {self._name}"
        for _ in range(field.keep):
            entry = self._pass(end, who, True) if at_speed else field.rails[end]
            if entry < 0 or field.fed[entry >> 1] != cab or field.stock_in(entry >> 1):
                if at_speed:
                    text = f"{who} runs into {field.name(entry)}, which it was not given"
                    raise Unsafe("overrun", text)
                break
            end = entry ^ 1
            reach += (end,)
        return reach

    def _pass(self, end: int, who: str, at_speed: bool) -> int:
        """The end that is entered on leaving by this one, if that is safe."""
        field = self._field
        entry = field.rails[end]
        if entry == BUFFERS:
            raise Unsafe("off_the_end", f"{who} runs into the buffers of {field.name(end)}")
        if entry < 0:
            text = f"{who} leaves {field.name(end)} by a turnout that is open or against it"
            raise Unsafe("turnout_run_through", text)
        block = entry >> 1
        for other in field.geometry.across[block]:
            met = field.stock_in(other)
            if met and (at_speed or field.fed[other] != NONE):
                text = f"{who} meets {met} on the diamond of {field.name(entry)}"
                raise Unsafe("collision", text)
        met = field.stock_in(block)
        if met and (at_speed or met == self._name):
            raise Unsafe("collision", f"{who} runs into {met} in {field.name(entry)}")
        feeding = field.fed[block]
        if feeding not in (self._train.cab, NONE):
            text = f"{who} runs into {field.name(entry)}, which {field.plan.cabs.label(feeding)}"
            raise Unsafe("two_cabs_on_train", text + " feeds")
        return entry
