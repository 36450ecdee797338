"""What trains and their engineers can do."""

from collections.abc import Callable
from functools import partial

from blockpost.layout.plan import EAST, SIDES
from blockpost.layout.table import NONE
from blockpost.logic.modes import DRAWING
from blockpost.logic.rulebook import CREEP, RED
from blockpost_host.emulator.train import FEET_PER_SECOND
from blockpost_host.verify.field import (
    COMMITTED,
    MOVING,
    STANDING,
    Field,
    Train,
    Unsafe,
)
from blockpost_host.verify.geometry import BUFFERS
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import OutOfScope, Step

_DETECTION_MS = 50  # the most by which the clear delay starts late


class Crew:
    """The steps of one train."""

    def __init__(self, field: Field, scope: Scope, number: int) -> None:
        self._field = field
        self._scope = scope
        self._number = number
        self._orders = field.logic.orders
        routes = field.logic.routes
        self._route_owners = routes.blocks.owner if routes else ()
        plan = field.plan
        delay_ms = plan.options["clear_delay"] + _DETECTION_MS
        self._reach_ft = max(plan.cabs["top"]) * FEET_PER_SECOND * delay_ms / 1000
        # Cabs are alike to the logic, so where there are enough, each train keeps to one.
        self._cabs = [number] if len(plan.cabs) >= scope.trains else range(len(plan.cabs))
        self.all: list[Step] = []
        step, names = self._step, plan.blocks.names
        self.place = [step(f"is put in {n}", partial(self._place, b)) for b, n in enumerate(names)]
        self._enters = [step(f"enters {name}", self._enter, 1 << number) for name in names]
        self._leaves = [step(f"leaves {name}", self._leave) for name in names]
        self._overruns = step("runs on", self._enter, 1 << number)
        self._goes = step("goes", self._go)
        self._stands = step("stands", self._stand)
        self._drawn = step("ends its draw-in", self._end_drawing)
        self._reverses = step("is reversed", self._reverse, gives_up=True)
        self._released = step("is released", self._release, gives_up=True)
        self._forestalls = step("forestalls", partial(self._forestall, True), gives_up=True)
        self._lets_go = step("stops forestalling", partial(self._forestall, False))
        self._resets = step("has its alarm reset", self._reset)
        self._starts = {
            (cab, end): step(
                f"starts {SIDES[end & 1]} from {names[end >> 1]} on {plan.cabs.label(cab)}",
                partial(self._start, cab, end),
            )
            for cab in self._cabs
            for end in range(2 * len(names))
            if plan.blocks["start"][end >> 1]
        }

    def _step(
        self, text: str, act: Callable[[], None], advances: int = 0, gives_up: bool = False
    ) -> Step:
        self.all.append(Step(f"train {self._number + 1} {text}", act, advances, gives_up))
        return self.all[-1]

    def moves(self, train: Train) -> list[Step]:
        """Of a train that is moving."""
        field = self._field
        cab = field.cabs[train.cab]
        steps = [self._stands]
        if len(train.path) > 1 and not self._outruns_timer(train.path[0]):
            steps.append(self._leaves[train.path[0] >> 1])
        entry = field.rails[train.path[-1]]
        creeps_over = cab.limit == CREEP and self._given_next(train)
        if len(train.path) < self._scope.span and (train.motion >= COMMITTED or creeps_over):
            steps.append(self._enters[entry >> 1] if entry >= 0 else self._overruns)
        if cab.train.mode == DRAWING:
            steps.append(self._drawn)
        return steps

    def _alone(self) -> bool:
        """What looks like a simpler act from outside is tried with one train and one route."""
        if self._scope.thorough:
            return True
        return len(self._field.trains) == 1 and len({NONE, *self._route_owners}) <= 2

    def _given_next(self, train: Train) -> bool:
        entry = self._field.rails[train.path[-1]]
        return entry >= 0 and self._field.fed[entry >> 1] == train.cab

    def _shares_stock(self, train: Train) -> bool:
        """Is its cab feeding stock that lies across a gap, which a third train could reach too?"""
        field = self._field
        if len(field.trains) < 3 or not self._given_next(train):
            return False
        ahead = field.trains_in(field.rails[train.path[-1]] >> 1)
        return any(len(field.trains[number].path) > 1 for number in ahead)

    def under_way(self, train: Train) -> list[Step]:
        """If the train is in the midst of a short act, the steps that carry it on."""
        if train.cab == NONE:
            return []
        cab = self._field.cabs[train.cab]
        if ("cab", train.cab, "forestall") in self._field.worked:
            if self._shares_stock(train):
                return []
            if train.motion:
                return [self._lets_go, *self.moves(train)]
            creeps = cab.limit and (self._alone() or self._given_next(train))
            return [self._lets_go, self._goes] if creeps else [self._lets_go]
        if train.motion and (cab.turning or (train.motion == MOVING and not cab.limit)):
            return self.moves(train)
        return []

    def orders(self, train: Train, apart: bool, running: bool) -> list[Step]:
        """`apart` from every other train; and `running` if it is not at rest there either."""
        field = self._field
        if train.cab == NONE:
            return self._ways_to_start(train)
        cab = field.cabs[train.cab]
        steps = [self._reverses] if not running and (not train.motion or self._alone()) else []
        held = ("cab", train.cab, "forestall") in field.worked
        if held:
            steps.append(self._lets_go)
        elif (cab.aspect >= RED and not apart) or self._scope.thorough:
            steps.append(self._forestalls)
        if not train.motion:
            if cab.limit:
                steps.append(self._goes)
            if not held and self._may_release(train, running):
                steps.append(self._released)
        if cab.train.alarm:
            steps.append(self._resets)
        return steps

    def _may_release(self, train: Train, running: bool) -> bool:
        if len(train.path) == 1:
            return not running
        return len(self._field.trains) > 2 or self._alone()  # two others could reach its two ends

    def _ways_to_start(self, train: Train) -> list[Step]:
        """From the block at its head."""
        field = self._field
        busy = [other.cab for other in field.trains]
        idle = [cab for cab in self._cabs if cab not in busy][:1]
        heads = [(cab, end) for cab in idle for end in (train.path[-1], train.path[0] ^ 1)]
        return [self._starts[head] for head in heads if head in self._starts]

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

    @property
    def _train(self) -> Train:
        return self._field.trains[self._number]

    def _become(self, train: Train) -> None:
        self._field.trains[self._number] = train

    def _place(self, block: int) -> None:
        self._field.trains.append(Train((2 * block,)))
        self._field.detect(2 * block, True)

    def _start(self, cab: int, end: int) -> None:
        field, train = self._field, self._train
        field.logic.taking.start(field.cabs[cab], end >> 1, end & 1)
        self._become((train if train.path[-1] == end else train.turned())._replace(cab=cab))
        field.settle()
        if any(field.fed[end >> 1] == NONE for end in train.path):
            raise OutOfScope  # it stands over a turnout that is not proven
        self._look_behind()

    def _look_behind(self) -> None:
        """Rule 7, and forestalling after a reversal, join on whatever stands there."""
        field, (path, cab, _, _) = self._field, self._train
        rear = path[0]
        for _ in field.fed:
            rear = field.rails[rear ^ 1]
            if rear < 0 or field.fed[rear >> 1] != cab:
                break
            others = [field.trains[number] for number in field.trains_in(rear >> 1)]
            if any(other.cab == NONE for other in others):
                raise OutOfScope

    def _release(self) -> None:
        train = self._train
        cab = self._field.cabs[train.cab]
        self._field.logic.taking.release(cab)
        self._orders.direct(cab, EAST)  # an idle cab's direction is forgotten at its next start
        self._become(Train(min(train.path, train.turned().path)))

    def _reverse(self) -> None:
        """Or call off a reversal that is waiting for the train to stand."""
        cab = self._field.cabs[self._train.cab]
        self._orders.direct(cab, cab.direction ^ (not cab.turning))

    def _forestall(self, held: bool) -> None:
        self._field.worked ^= {("cab", self._train.cab, "forestall")}
        self._orders.forestall(self._train.cab, held)
        self._field.settle()
        self._look_behind()

    def _reset(self) -> None:
        self._orders.reset(self._field.cabs[self._train.cab])

    def _end_drawing(self) -> None:
        self._field.logic.drive.end_drawing(self._field.cabs[self._train.cab])

    def _go(self) -> None:
        path, cab, _, way = self._train
        self._become(Train(path, cab, MOVING, way))
        self._field.logic.cabs.set_moving(self._field.cabs[cab], True)

    def _stand(self) -> None:
        path, cab, _, way = self._train
        short_of_signal = path[-1] in self._field.geometry.entrances
        self._become(Train(path, cab, STANDING, () if short_of_signal else way))
        self._field.logic.cabs.set_moving(self._field.cabs[cab], False)

    def _leave(self) -> None:
        path, cab, motion, way = self._train
        self._become(Train(path[1:], cab, motion, way))
        self._field.detect(path[0], False)

    def _enter(self) -> None:
        field, (path, cab, motion, way) = self._field, self._train
        entry = field.rails[path[-1]]
        name = f"train {self._number + 1}"
        if entry == BUFFERS:
            raise Unsafe("off_the_end", f"{name} runs into the buffers of {field.name(path[-1])}")
        if entry < 0:
            text = f"{name} leaves {field.name(path[-1])} by a turnout that is open or against it"
            raise Unsafe("turnout_run_through", text)
        block = entry >> 1
        for other in field.geometry.across[block]:
            for number in field.trains_in(other):
                text = f"{name} meets train {number + 1} on the diamond of {field.name(entry)}"
                raise Unsafe("collision", text)
        met = field.trains_in(block)
        if met and (motion == COMMITTED or met == [self._number]):
            text = f"{name} runs into train {met[0] + 1} in {field.name(entry)}"
            raise Unsafe("collision", text)
        feeding = field.fed[block]
        if feeding not in (cab, NONE):
            text = f"{name} runs into {field.name(entry)}, which {field.plan.cabs.label(feeding)}"
            raise Unsafe("two_cabs_on_train", text + " feeds")
        field.check_gaps(self._number, (*path, entry ^ 1))
        if feeding == NONE:
            raise Unsafe("overrun", f"{name} runs into {field.name(entry)}, which it was not given")
        if met or (motion == MOVING and field.vacated & {entry, entry ^ 1}):
            raise OutOfScope
        self._become(Train((*path, entry ^ 1), cab, MOVING, way[1:]))
        field.detect(entry, True)
