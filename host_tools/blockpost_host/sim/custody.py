"""Which blocks a cab must keep for its train, even when their detectors show nothing."""

from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import Train
from blockpost_host.sim.evidence import Evidence


class Custody:
    """A cab owes its train each block in which it has detected it (rule 1B).

    It may let go once it has a detection elsewhere, and none within `keep=` blocks.
    """

    def __init__(self, session: Session, evidence: Evidence) -> None:
        self._session = session
        self._reads_occupied = evidence.reads_occupied
        self._owed: dict[tuple[Train, int], int] = {}  # the cab, by train and block

    def owes(self, train: Train, block: int) -> bool:
        return (train, block) in self._owed

    def sample(self) -> None:
        world, before = self._session.world, self._owed
        self._owed = {}
        for train in world.trains:
            for end in train.wheels_on if train.pickups else ():
                block = end >> 1
                if block in train.seen_in and self._reads_occupied(block):
                    for cab in world.feeds[block].cabs:
                        self._owed[train, block] = cab
                elif (train, block) in before and self._holds(before[train, block], train, block):
                    self._owed[train, block] = before[train, block]

    def _holds(self, cab: int, train: Train, block: int) -> bool:
        session, world = self._session, self._session.world
        fed = {b for b, feed in enumerate(world.feeds) if cab in feed.cabs}
        name = world.plan.cabs.names[cab]
        if block not in fed and session.reading and session.show("cab", name)["state"] == "idle":
            return False  # released, or forgotten in a power cut
        detected = set(filter(self._reads_occupied, fed))
        blocks = [end >> 1 for end in train.wheels_on]
        place, keep = blocks.index(block), world.plan.options["keep"]
        near = blocks[max(0, place - keep) : place + keep + 1]
        return not detected or not detected.isdisjoint(near)
