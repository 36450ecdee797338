"""The steps that are open in each state."""

from contextlib import suppress

from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost_host.verify.dispatcher import Dispatcher
from blockpost_host.verify.field import Field, Unsafe
from blockpost_host.verify.properties import Properties
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.sight import Sight
from blockpost_host.verify.step import Step
from blockpost_host.verify.switch_crews import SwitchCrews
from blockpost_host.verify.timers import Timers
from blockpost_host.verify.trains import Crew


class Model:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.field = field = Field(scope)
        self.properties = Properties(field)
        self._crews = [Crew(field, scope, number) for number in range(scope.trains)]
        self._sight = Sight(field)
        self._timers = Timers(field, scope)
        self._dispatcher = Dispatcher(field, scope, self._timers)
        self._switch_crews = SwitchCrews(field, scope)
        self.all = [step for crew in self._crews for step in crew.all]
        self.all += self._timers.all + self._dispatcher.all + self._switch_crews.all
        field.power_up()

    def placings(self) -> list[Step]:
        """Trains are put on before anything else happens, in the order of their blocks."""
        trains = self.field.trains
        if len(trains) == len(self._crews):
            return []
        first = (trains[-1].path[0] >> 1) + 1 if trains else 0
        return self._crews[len(trains)].place[first:]

    def urgent_steps(self) -> list[Step]:
        """Those that carry on a short act, while which nothing else need be tried."""
        if self.scope.thorough:
            return []
        for crew, train in zip(self._crews, self.field.trains, strict=False):
            if under_way := crew.under_way(train):
                # The clearing of the block behind is what shows an entry among stock.
                return under_way + (self._timers.trail_of(train.cab) if train.crept else [])
        if forgetting := self.forgetting():
            return forgetting[:1]
        if machines := self._timers.machines():
            return [] if any(map(self.field.bears_down, self.field.trains)) else machines
        return self._dispatcher.tidying(self._dispatcher.in_play()) or self._timers.trails()

    def forgetting(self) -> list[Step]:
        if not self.field.logic.roster.parked:
            return []
        pairs = zip(self._crews, self.field.trains, strict=False)
        return [step for crew, train in pairs for step in crew.forgetting(train)]

    def steps(self) -> list[Step]:
        steps = self._timers.machines()
        trains = self.field.trains
        apart = [False] * len(trains) if self.scope.thorough else self._sight.apart()
        # Away from the others, a train does nothing between two stops that it does not do alone.
        running = [
            far and train.cab != NONE and not self._sight.at_rest(train)
            for train, far in zip(trains, apart, strict=True)
        ]
        for number, train in enumerate(trains):
            if train.motion:
                steps += self._crews[number].moves(train)
            steps += self._crews[number].orders(train, apart[number], running[number])
        steps += self._timers.steps()
        pulling = self.scope.thorough or not (self.field.spent or (all(apart) and any(running)))
        steps += self._dispatcher.steps(self._dispatcher.in_play(), pulling)
        return steps + self._switch_crews.steps()

    def take(self, step: Step) -> None:
        """An order that is refused is a step too, since it may have done something first."""
        fed_before, field = self.field.fed[:], self.field
        is_move = step.is_move()
        try:
            with suppress(Refused):
                step.act()
            self.field.settle()
        except (LookupError, TypeError, ValueError, ArithmeticError, AssertionError) as error:
            raise Unsafe("crash", f"the logic fails with {error!r}") from error
        if is_move:  # each further driven train multiplies the states that follow
            field.spent += max(1, sum(train.cab != NONE for train in field.trains))
        self.field.review()
        self.properties.check_step(fed_before)
