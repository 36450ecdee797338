"""What an engineer can do, and when. He tells the logic only what is true."""

from functools import partial

from blockpost.layout.table import NONE
from blockpost.logic.modes import DOUBTFUL
from blockpost.logic.rulebook import RED
from blockpost.logic.stock import SUSPECT
from blockpost.logic.trains import PARTED
from blockpost_host.verify.actor import Actor
from blockpost_host.verify.field import Field
from blockpost_host.verify.rolling_stock import MOVING, Train
from blockpost_host.verify.running import Running
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.starts import Starts
from blockpost_host.verify.step import Step


class Crew(Actor):
    """The steps of one train."""

    def __init__(self, field: Field, scope: Scope, number: int) -> None:
        super().__init__(field, scope, number)
        self._orders = field.logic.orders
        self._running = Running(field, scope, number)
        self._starts = Starts(field, scope, number)
        self.all += self._running.all + self._starts.all
        self.place = self._starts.place
        self.forgetting = self._starts.forgetting
        self.moves = self._running.moves
        step = self._step
        self._reverses = self._upset("is reversed", self._reverse, self._switching)
        self._forestalls = self._upset(
            "forestalls", partial(self._forestall, True), self._any_among_stock
        )
        self._lets_go = step("stops forestalling", partial(self._forestall, False))
        self._resets = step("has its alarm reset", self._reset)
        self._whole = step("is said to be whole", self._say_whole)
        self._uncouples = step("is uncoupled", partial(self._uncouple, NONE))
        self._uncouples_at = [
            step(f"is uncoupled at {name}", partial(self._uncouple, block))
            for block, name in enumerate(field.plan.blocks.names)
        ]

    def _shares_stock(self, train: Train) -> bool:
        """Is its cab feeding stock that lies across a gap, which a third train could reach too?"""
        field = self._field
        if len(field.trains) < 3 or not self._running.given_next(train):
            return False
        ahead = field.trains_in(field.rails[train.path[-1]] >> 1)
        return any(len(field.trains[number].path) > 1 for number in ahead)

    def _may_creep(self, train: Train) -> bool:
        """With several trains, it begins to only when the rest of the railroad is still."""
        field = self._field
        if len(field.trains) == 1 or field.spent or self._scope.thorough:
            return True
        return not (field.vacated or any(t.motion for t in field.trains if t is not train))

    def under_way(self, train: Train) -> list[Step]:
        """If the train is in the midst of a short act, the steps that carry it on."""
        if train.cab == NONE:
            return []
        field = self._field
        cab = field.cabs[train.cab]
        if field.forestalls(train.cab):
            if self._shares_stock(train):
                return []
            if train.motion:
                return [self._lets_go, *self.moves(train)]
            useful = self._alone() or self._running.given_next(train) or train.crept
            creeps = cab.limit and useful and field.powered(train) and self._may_creep(train)
            return [self._lets_go, self._running.goes] if creeps else [self._lets_go]
        if train.motion and (cab.turning or (train.motion == MOVING and not cab.limit)):
            return self.moves(train)
        return []

    def orders(self, train: Train, apart: bool, running: bool) -> list[Step]:
        """`apart` from every other train; and `running` if it is not at rest there either."""
        field = self._field
        if train.cab == NONE:
            return self._starts.ways(train)
        cab = field.cabs[train.cab]
        steps = [self._reverses] if not running and (not train.motion or self._alone()) else []
        held = field.forestalls(train.cab)
        if held:
            steps.append(self._lets_go)
        elif self._scope.thorough or (
            cab.aspect >= RED and not apart and (not train.motion or self._may_creep(train))
        ):
            steps.append(self._forestalls)
        if not train.motion:
            if cab.limit and field.powered(train):
                steps.append(self._running.goes)
            if not held and self._may_release(train, apart):
                steps.append(self._starts.released)
            steps += self._running.by_hand(train)
        if cab.train.alarm:
            steps.append(self._resets)
        if not train.motion or self._scope.thorough:
            steps += self._words(train)
        return steps

    def _may_release(self, train: Train, apart: bool) -> bool:
        field = self._field
        if self._scope.thorough:
            return True
        if field.spent or field.among_stock(train):
            return len(field.trains) == 1 and not field.vacated
        if len(train.path) == 1:
            return not apart
        return len(field.trains) > 2 or self._alone()  # two others could reach its two ends

    def _words(self, train: Train) -> list[Step]:
        """`uncouple` if the cab holds stock that the train has left, and `whole` if none."""
        field = self._field
        shown = field.cabs[train.cab].train
        doubtful = shown.mode == DOUBTFUL
        beyond = field.held_beyond(train, ahead=doubtful)
        if left := [block for block in beyond if field.stock_in(block, self._number)]:
            # With no block named, it would leave stock that the train has since coupled to.
            among = any(field.logic.stock.mark[end >> 1] & SUSPECT for end in train.path)
            return [self._uncouples] * (not among) + [self._uncouples_at[left[0]]]
        if doubtful or shown.alarm == PARTED:
            held = [block for block, cab in enumerate(field.fed) if cab == train.cab]
            if not any(field.stock_in(block, self._number) for block in held):
                return [self._whole]
        return []

    def _reverse(self) -> None:
        """Or call off a reversal that is waiting for the train to stand."""
        cab = self._field.cabs[self._train.cab]
        self._orders.direct(cab, cab.direction ^ (not cab.turning))

    def _forestall(self, held: bool) -> None:
        self._field.worked ^= {("cab", self._train.cab, "forestall")}
        self._orders.forestall(self._train.cab, held)

    def _reset(self) -> None:
        self._orders.reset(self._field.cabs[self._train.cab])

    def _uncouple(self, block: int) -> None:
        """The engineer vouches that no unseen car of the train is in what he gives up."""
        field, train = self._field, self._train
        field.logic.coupling.uncouple(field.cabs[train.cab], block)
        kept = [end for end in train.unseen if field.logic.trains.entered[end >> 1]]
        self._become(train._replace(unseen=tuple(kept)))

    def _say_whole(self) -> None:
        self._field.logic.coupling.whole(self._field.cabs[self._train.cab])
