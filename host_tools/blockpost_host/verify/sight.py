"""Which trains are near enough to matter to one another."""

from blockpost.layout.plan import Plan
from blockpost.layout.table import NONE
from blockpost_host.verify.field import Field
from blockpost_host.verify.rolling_stock import Train


def _ties(plan: Plan) -> list[set[int]]:
    """Sets of blocks that one rule or appliance watches together."""
    homes = [end >> 1 for end in plan.turnouts["end"]]
    ties = [set(blocks) for kind in ("single", "crossing") for blocks in plan.table(kind)["blocks"]]
    ties += [{homes[a], homes[b]} for a, b in enumerate(plan.turnouts["pair"]) if b is not None]
    if plan.table("lock") or plan.table("autoswitch"):
        ties.append(set(range(len(plan.blocks))))  # their approaches reach far
    return ties


class Sight:
    def __init__(self, field: Field) -> None:
        self._field = field
        self._routes = field.logic.routes
        ties = _ties(field.plan)
        self._tied = [
            frozenset({block}.union(*(tie for tie in ties if block in tie)))
            for block in range(len(field.plan.blocks))
        ]

    def apart(self) -> list[bool]:
        """For each train: there are others, but nothing that it does now can touch them."""
        trains = self._field.trains
        if len(trains) < 2:
            return [False] * len(trains)
        zones = [self._zone(train) for train in trains]
        return [all(z is zone or z.isdisjoint(zone) for z in zones) for zone in zones]

    def at_rest(self, train: Train) -> bool:
        """It stands in one block, and those behind it have cleared."""
        return not train.motion and len(train.path) == 1 and not self._trail(train)

    def _trail(self, train: Train) -> list[int]:
        field = self._field
        return [end for end in field.vacated if field.fed[end >> 1] == train.cab]

    def _zone(self, train: Train) -> set[int]:
        """Its cab's blocks, the next either way, and all that a route or rule ties to these."""
        field = self._field
        blocks = {end >> 1 for end in train.path + train.unseen}
        if train.cab != NONE:
            entered = field.logic.trains.entered
            blocks.update([block for block, cab in enumerate(field.fed) if cab == train.cab])
            ends = [2 * block + side for block in blocks if entered[block] for side in (0, 1)]
            for end in ends:
                entry = field.rails[end]
                blocks.update([entry >> 1] if entry >= 0 else field.geometry.onward[end])
            if self._routes:
                owner = self._routes.blocks.owner
                for signal in {owner[block] for block in blocks} - {NONE}:
                    blocks.update(self._watched_by(signal))
        else:
            blocks.update([end >> 1 for end in self._trail(train)])
        return blocks.union(*[self._tied[block] for block in blocks])

    def _watched_by(self, signal: int) -> list[int]:
        plan, routes = self._field.plan, self._routes
        assert routes
        locked = [block for block, owner in enumerate(routes.blocks.owner) if owner == signal]
        watched = [*locked, plan.signals["at"][signal] >> 1]
        watched += plan.signals["approach"][signal] or ()
        watched += [
            plan.turnouts["end"][n >> 1] >> 1 for b in locked for n in routes.blocks.needs[b]
        ]
        if routes.exit[signal] != NONE:
            watched += routes.overlaps[routes.exit[signal]] or ()
        return watched
