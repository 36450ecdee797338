"""How a train is put on the track, given to a cab, and released."""

from collections.abc import Callable
from functools import partial

from blockpost.layout.plan import EAST, SIDES
from blockpost.layout.table import NONE
from blockpost.logic.stock import MET, PARKED
from blockpost.logic.trains import BOTH
from blockpost_host.verify.actor import Actor
from blockpost_host.verify.field import Field, Unsafe
from blockpost_host.verify.rolling_stock import COMMITTED, Train
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import OutOfScope, Step


class Starts(Actor):
    def __init__(self, field: Field, scope: Scope, number: int) -> None:
        super().__init__(field, scope, number)
        plan = field.plan
        self._taking = field.logic.taking
        self._roster = field.logic.roster
        # Cabs are alike to the logic, so where there are enough, each train keeps to one.
        self._cabs = [number] if len(plan.cabs) >= scope.trains else range(len(plan.cabs))
        step, names = self._step, plan.blocks.names
        self.place = [step(f"is put in {n}", partial(self._place, b)) for b, n in enumerate(names)]
        self.released = self._upset("is released", self._release, self._switching)
        self._forgotten = step("is forgotten", self._forget)
        self._starts: dict[tuple[int, int], Step] = {}
        self._takes: dict[tuple[int, int], Step] = {}
        self._restarts: dict[int, Step] = {}
        for cab in self._cabs:
            on = f"on {plan.cabs.label(cab)}"
            self._restarts[cab] = self._way(f"starts as it was {on}", partial(self._restart, cab))
            for end in range(2 * len(names)):
                how = f"{SIDES[end & 1]} from {names[end >> 1]} {on}"
                self._starts[cab, end] = self._way(f"starts {how}", partial(self._start, cab, end))
                self._takes[cab, end] = self._way(f"is taken {how}", partial(self._take, cab, end))

    def _way(self, text: str, act: Callable[[], None]) -> Step:
        return self._step(text, act, is_move=self._joins_switching)

    def _joins_switching(self) -> bool:
        field = self._field
        another = any(train.cab != NONE for train in field.trains)
        return another and (bool(field.spent) or self._another_among_stock())

    def ways(self, train: Train) -> list[Step]:
        """Each is given from the block at its head."""
        field = self._field
        busy = [other.cab for other in field.trains]
        idle = [cab for cab in self._cabs if cab not in busy]
        if not idle:
            return []
        cab, steps = idle[0], []
        for head in (train.path[-1], train.path[0] ^ 1):
            if field.plan.blocks["start"][head >> 1] or self._record_of(head) != NONE:
                steps.append(self._starts[cab, head])
            steps.append(self._takes[cab, head])
        if self._roster.parked_by(cab) == self._record_of(train.path[0]) != NONE:
            steps.append(self._restarts[cab])
        return steps

    def forgetting(self, train: Train) -> list[Step]:
        """Away from driven trains, one that is parked in a block is like one that is put down."""
        field = self._field
        record = self._roster.parked.get(self._record_of(train.path[0]))
        if train.cab != NONE or not record or len(record[2]) > 1:
            return []
        driven = [other for other in field.trains if other.cab != NONE]
        ends = [end for t in driven if t.motion != COMMITTED for end in (t.tip(), t.path[0] ^ 1)]
        near = any(train.path[0] >> 1 in field.geometry.onward[end] for end in ends)
        return [self._forgotten] if driven and not near else []

    def _forget(self) -> None:
        self._roster.remove(self._record_of(self._train.path[0]))

    def _record_of(self, end: int) -> int:
        """The remembered train that `show block` gives for this block, or NONE."""
        return self._roster.parked_in(end >> 1)

    def _place(self, block: int) -> None:
        self._field.trains.append(Train((2 * block,)))
        self._field.detect(2 * block, True)

    def _facing(self, head: int) -> Train:
        train = self._train
        return train if train.path[-1] == head else train.turned(bool(self._field.keep))

    def _remembered_with(self, end: int) -> list[int]:
        record = self._roster.parked.get(self._record_of(end))
        return [other >> 1 for other in record[2]] if record else []

    def _start(self, cab: int, head: int) -> None:
        train, remembered = self._facing(head), self._remembered_with(head)
        known = self._known_stock(train, remembered)
        self._taking.start(self._field.cabs[cab], head >> 1, head & 1)
        for block, stock in known.items():
            if (
                self._field.logic.trains.entered[block]
                and self._field.logic.holds.holder[block] == cab
            ):
                text = f"starting {self._name} joins on {stock}, in {self._field.name(2 * block)}"
                raise Unsafe("parked_train_powered", text)
        self._take_up(train if remembered else self._with_cars_behind(train), cab, remembered)

    def _known_stock(self, train: Train, remembered: list[int]) -> dict[int, str]:
        """T7: by block, the other trains that are remembered. `start` must leave them out."""
        field, own = self._field, [*remembered, *(end >> 1 for end in train.path)]
        return {
            end >> 1: f"train {number}"
            for number, other in enumerate(field.trains, 1)
            for end in other.path
            if end >> 1 not in own and self._record_of(end) != NONE
        }

    def _restart(self, cab: int) -> None:
        remembered = self._remembered_with(self._train.path[0])
        self._taking.restart(self._field.cabs[cab])
        self._take_up(self._train, cab, remembered)

    def _take(self, cab: int, head: int) -> None:
        train = self._facing(head)
        blocks = [end >> 1 for end in reversed(train.path)]
        record = self._roster.parked.get(self._record_of(head))
        side_known = record and dict(record[4])["leads"] != BOTH
        self._taking.take(self._field.cabs[cab], blocks, head & 1)
        self._take_up(train if side_known else self._with_cars_behind(train), cab, [])

    def _with_cars_behind(self, train: Train) -> Train:
        """A train that is not remembered has its unseen cars behind it, in no other's blocks."""
        field, end = self._field, train.path[0] ^ 1
        others = [other for other in field.trains if other is not self._train]
        claimed = {reached >> 1 for other in others for reached in other.unseen}
        claimed.update(b for b, mark in enumerate(field.logic.stock.mark) if mark & (MET | PARKED))
        unseen: list[int] = []
        while len(unseen) < field.keep and field.rails[end] >= 0:
            end = field.rails[end] ^ 1
            if field.stock_in(end >> 1) or end >> 1 in claimed or end in unseen:
                break
            unseen.append(end)
        return train._replace(unseen=tuple(unseen), pushes=False)

    def _take_up(self, train: Train, cab: int, remembered: list[int]) -> None:
        field = self._field
        self._become(train._replace(cab=cab))
        field.settle()
        own = [end >> 1 for end in train.path]
        for block in own:
            # The logic never saw it go in there, or has seen another train go in too.
            unknown = train.crept or field.logic.stock.mark[block] & MET
            if unknown and field.fed[block] == NONE:
                raise OutOfScope("start_misfits")
        for block, feeding in enumerate(field.fed):
            if feeding == cab and field.stock_in(block, self._number):
                if block not in own and block not in remembered:
                    raise OutOfScope("start_misfits")
                if set(field.trains_in(block)) - {self._number}:
                    raise OutOfScope("engines_coupled")

    def _release(self) -> None:
        field, train = self._field, self._train
        cab = field.cabs[train.cab]
        self._taking.release(cab)
        field.logic.orders.direct(cab, EAST)  # an idle cab's direction is set at its next start
        train = train._replace(cab=NONE, way=())
        self._become(min(train, train.turned(bool(field.keep))))
