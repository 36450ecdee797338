"""What the parts that work one train have in common."""

from collections.abc import Callable

from blockpost.layout.table import NONE
from blockpost_host.verify.field import Field
from blockpost_host.verify.rolling_stock import Train
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import Step


class Actor:
    def __init__(self, field: Field, scope: Scope, number: int) -> None:
        self.all: list[Step] = []
        self._field = field
        self._scope = scope
        self._number = number
        self._name = f"train {number + 1}"
        self._route_owners = field.routes.blocks.owner if field.logic.routes else ()

    def _step(
        self,
        text: str,
        act: Callable[[], None],
        advances: int = 0,
        is_move: Callable[[], bool] = bool,
    ) -> Step:
        self.all.append(Step(f"{self._name} {text}", act, advances, False, is_move))
        return self.all[-1]

    def _upset(self, text: str, act: Callable[[], None], is_move: Callable[[], bool]) -> Step:
        """A step that is no part of running forward."""
        self.all.append(Step(f"{self._name} {text}", act, 0, True, is_move))
        return self.all[-1]

    def _among_stock(self) -> bool:
        return self._field.among_stock(self._train)

    def _another_among_stock(self) -> bool:
        field, own = self._field, self._train
        return any(t is not own and t.cab != NONE and field.among_stock(t) for t in field.trains)

    def _any_among_stock(self) -> bool:
        return self._among_stock() or self._another_among_stock()

    def _switching(self) -> bool:
        """Has this run come to switching? Until then, orders are not counted."""
        return bool(self._field.spent) or self._any_among_stock()

    @property
    def _train(self) -> Train:
        return self._field.trains[self._number]

    def _become(self, train: Train) -> None:
        self._field.trains[self._number] = train

    def _alone(self) -> bool:
        """What looks like a simpler act from outside is tried with one train and one route."""
        return self._scope.thorough or (not self._field.crowded() and self._one_route())

    def _one_route(self) -> bool:
        return len({NONE, *self._route_owners}) <= 2
