"""What the detectors have told the controller: all that it can be held to know."""

from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import Train


class Evidence:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._occupied_at: dict[int, int] = {}  # by block: the last sample at which it read so
        # For cars that could still be the tail of their train: the blocks from them up to it.
        self._trails: dict[Train, list[int]] = {}
        self._apart: set[Train] = set()

    def is_blind(self, block: int) -> bool:
        """Without bias, a detector shows nothing unless its block has power."""
        world = self._session.world
        return not (world.plan.options["bias"] or world.push(2 * block))

    def reads_occupied(self, block: int) -> bool:
        world = self._session.world
        if not world.faults:
            return world.detected(block)
        name = world.plan.blocks.names[block]
        if ("stuck", name) in world.faults:
            return True
        return world.detected(block) and ("dead", name) not in world.faults

    def proved_clear(self, block: int) -> bool:
        """Has it read clear for the whole of `clear_delay`? A shorter dropout is no news."""
        delay_ms: int = self._session.world.plan.options["clear_delay"]
        quiet_ms = self._session.clock.now - self._occupied_at.get(block, -delay_ms)
        return quiet_ms >= delay_ms and (self.is_blind(block) or not self.reads_occupied(block))

    def looks_whole(self, cars: Train) -> bool:
        """Would the inputs have been the same, all along, had these cars stayed on their train?"""
        train = cars.parted_from
        return train is not None and cars not in self._apart and not self._shows_gap(cars, train)

    def sample(self) -> None:
        world, now = self._session.world, self._session.clock.now
        blocks = {block for train in world.trains for block in train.seen_in}
        blocks.update(self._session.harness.forced)
        unproved = [b for b in blocks if self.reads_occupied(b) and not self.is_blind(b)]
        if not world.plan.options["bias"]:
            unproved += filter(self._awaits_power, self._occupied_at)
        self._occupied_at.update(dict.fromkeys(unproved, now))
        for cars in world.trains:
            if cars.parted_from and not self.looks_whole(cars):
                self._apart.add(cars)

    def _awaits_power(self, block: int) -> bool:
        """Its quiet proves nothing; but one that is empty and has no cab gets `vacant`."""
        world = self._session.world
        in_doubt = world.trains_in[block] or world.feeds[block].cabs
        return bool(in_doubt) and self.is_blind(block) and not self.proved_clear(block)

    def _shows_gap(self, cars: Train, train: Train) -> bool:
        """Is a block between them clear, or has the train's cab given one of them up?"""
        feeds = self._session.world.feeds
        own = [end >> 1 for end in train.wheels_on]
        trail = self._trails.setdefault(cars, [end >> 1 for end in cars.wheels_on])
        trail += [block for block in own if block not in trail]
        cabs = set[int]().union(*(feeds[block].cabs for block in own))
        behind = trail[: min(map(trail.index, own), default=0)]
        between = set(behind) - {end >> 1 for end in cars.wheels_on}
        given_up = any(not cabs <= feeds[block].cabs for block in behind)
        return given_up or any(map(self.proved_clear, between))
