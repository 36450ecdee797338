"""What happens by itself: switch machines arrive, and timers expire."""

from functools import partial

from blockpost.layout.table import NONE, Table
from blockpost_host.verify.field import Field
from blockpost_host.verify.rolling_stock import COMMITTED
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import Step

_REACTION_MS = 200  # before a cab begins to brake


class Timers:
    """Any may expire next, but for the orders that the plan's own times force."""

    def __init__(self, field: Field, scope: Scope) -> None:
        self._field = field
        self._scope = scope
        plan = field.plan
        self._turnouts = field.logic.turnouts
        self._throws = field.group("throw")
        self._recharge = field.group("recharge")
        self.releases = field.group("route_release")
        cabs = zip(plan.cabs["top"], plan.cabs["brake"], strict=True)
        braking_ms = max(1000 * top // brake for top, brake in cabs)
        self._stopping_ms = _REACTION_MS + braking_ms + plan.options["coast"]
        self._arrives = [
            Step(f"{plan.turnouts.label(turnout)} arrives", partial(self._arrive, turnout))
            for turnout in range(len(plan.turnouts))
        ]
        self.expires = [
            Step(f"timer {self._name(timer)} expires", partial(self._expire, timer))
            for timer in range(field.logic.timers.total)
        ]
        self.all = self._arrives + self.expires

    def _name(self, timer: int) -> str:
        plan = self._field.plan
        group, place = self._field.logic.timers.describe(timer)
        owners: dict[str, Table] = {
            "clear_delay": plan.blocks,
            "throw": plan.turnouts,
            "route_release": plan.signals,
            "time_release": plan.table("lock"),
            "approach": plan.table("autoswitch"),
        }
        return f"{group} {owners[group].names[place] if group in owners else place + 1}"

    def machines(self) -> list[Step]:
        steps = [self._arrives[t] for t, way in enumerate(self._turnouts.motor) if way != NONE]
        return steps + [self.expires[t] for t in self._recharge if t in self._field.timers]

    def trails(self) -> list[Step]:
        """With several trains, the next clear delay that no cab holds. One tries the rest."""
        return self.trail_of(NONE)[:1] if len(self._field.trains) > 1 else []

    def trail_of(self, cab: int) -> list[Step]:
        fed, first = self._field.fed, self._field.clear_delays.start
        due = [t for t in self._field.timers if t in self._field.clear_delays]
        return [self.expires[t] for t in due if fed[t - first] == cab and self._may_expire(t)]

    def steps(self) -> list[Step]:
        return [self.expires[timer] for timer in self._field.timers if self._may_expire(timer)]

    def _may_expire(self, timer: int) -> bool:
        field = self._field
        if timer in field.clear_delays:
            return not self._follows_another(timer - field.clear_delays.start)
        if timer in self._throws:  # a jam
            feedback = field.plan.turnouts["feedback"][timer - self._throws.start]
            return self._scope.thorough and feedback
        if timer in self.releases:
            signal = timer - self.releases.start
            at = field.plan.signals["at"][signal]
            coming = any(
                at in (t.path[-1], t.tip()) and t.motion >= COMMITTED for t in field.trains
            )
            return not coming or field.plan.signals["release"][signal] < self._stopping_ms
        return timer not in self._recharge

    def _follows_another(self, block: int) -> bool:
        """Clear delays are equal, so the blocks behind a train clear in the order it left them."""
        field = self._field
        end = 2 * block + (2 * block not in field.vacated)
        return end in field.vacated and field.rails[end ^ 1] in field.vacated

    def _expire(self, timer: int) -> None:
        field = self._field
        if timer in field.clear_delays:
            block = timer - field.clear_delays.start
            field.vacated -= {2 * block, 2 * block + 1}
        field.logic.timers.fire(timer)

    def _arrive(self, turnout: int) -> None:
        field, turnouts = self._field, self._turnouts
        way = turnouts.motor[turnout]
        field.lay(turnout, way)
        field.logic.timers.fire(self._throws[turnout])
        if turnouts.wanted[turnout] == NONE:
            turnouts.attempts[turnout] = 0  # from now on it is only for show
