"""Where the track leads as the turnouts lie, and who is told when a block changes."""

from blockpost.compat import ints, once
from blockpost.layout.plan import POINTS
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.core import Core

UNSURE = -2  # in `beyond`: a turnout on the way out is not proven


class Track:
    STATE = (
        "lie",
        "unproven",
        "failed",
        "failures",
        "beyond",
        "lined",
        "stop_sensed",
        "obstructed",
    )

    @once
    def __init__(self, core: "Core") -> None:
        self.plan = plan = core.plan
        count = len(plan.blocks)
        self.lie = ints(len(plan.turnouts), NONE, "b")  # proven position, or NONE
        self.unproven = ints(count)  # how many of the block's turnouts are not
        self.failed = bytearray(count)
        self.failures = 0
        self.obstructed: list[int] = []  # blocks whose bridge or door is open
        self.beyond = ints(2 * count, NONE)  # the end entered on leaving by this one
        self.lined = bytearray(2 * count)  # and whether the turnouts there lie for it
        self.stop_sensed = bytearray(2 * count)  # the stop sensor near this end is on
        # Blocks whose use depends on this one: across a diamond, or in its single track.
        self.related: list[tuple[int, ...]] = [()] * count
        self.across: dict[int, tuple[int, ...]] = {}  # only those across a diamond
        for a, b in plan.table("crossing")["blocks"]:
            for block, other in ((a, b), (b, a)):
                self.across[block] = self.across.get(block, ()) + (other,)
                self.related[block] += (other,)
        self.watchers: list[Callable[[int], None]] = []
        self.touch_holder: Callable[[int], None] = self.touch
        self._neighbours = {end: tuple(plan.entries(end)) for end in set(plan.turnouts["end"])}
        for end in plan.turnouts["end"]:
            self.unproven[end >> 1] += 1
        for end in range(2 * count):
            self._survey(end)

    def touch(self, block: int) -> None:
        """Something about the block has changed: wake whatever can see it."""
        for wake in self.watchers:
            wake(block)
            for other in self.related[block]:
                wake(other)

    def far_port(self, end: int) -> int:
        """The port of the next block that a train leaving by `end` meets; NONE or UNSURE."""
        plan = self.plan
        port = plan.joint[end]
        while port <= POINTS:
            lie = self.lie[POINTS - port]
            if lie == NONE:
                return UNSURE
            port = plan.joint[plan.leg(POINTS - port, lie)]
        return port

    def _survey(self, end: int) -> None:
        plan = self.plan
        port = self.far_port(end)
        lined = port >= 0
        turnout = plan.turnout_of(port)
        while turnout >= 0:
            if self.lie[turnout] != port & 1:
                lined = False
            port = plan.turnouts["at"][turnout]
            turnout = plan.turnout_of(port)
        self.beyond[end] = port
        self.lined[end] = lined

    def set_lie(self, turnout: int, lie: int) -> None:
        was = self.lie[turnout]
        if lie == was:
            return
        end = self.plan.turnouts["end"][turnout]
        self.lie[turnout] = lie
        self.unproven[end >> 1] += (lie == NONE) - (was == NONE)
        self._survey(end)
        for other in self._neighbours[end]:
            self._survey(other)
        self.touch(end >> 1)
