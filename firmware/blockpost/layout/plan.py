"""A validated layout: its objects, and the graph that joins its track.

A *port* is a place where track can be joined. Block ends come first, numbered
`2 * block + side`, so `end >> 1` is the block and `end ^ 1` its other end. Turnout legs follow.
"""

from array import array

from blockpost.compat import Ints
from blockpost.layout.table import NONE, Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.wiring import Wiring

WEST = 0
EAST = 1
SIDES = ("west", "east")

NORMAL = 0
REVERSE = 1
LEGS = ("normal", "reverse")
BY_FINGER = 2  # in a turnout's `hand`: it has no machine at all

STOP_ENTRY = 0
STOP_CLEAR = 1
STOP_SENSOR = 2

# In `joint`, POINTS - t means that the points of turnout t attach here.
POINTS = -2


def braking_ft(mph: int, brake: int) -> int:
    """Scale feet to stop from `mph`; 1 mph is 22/15 feet a second."""
    return mph * mph * 11 // (15 * brake)


class Plan:
    def __init__(self, wiring: "Wiring") -> None:
        self.name = ""
        self.title = ""
        self.options: dict[str, int] = {}
        self.given_longest = 0  # option longest=, unless it is only the default
        self.tables: dict[str, Table] = {}
        self.cabs = self.table("cab")
        self.blocks = self.table("block")
        self.turnouts = self.table("turnout")
        self.signals = self.table("signal")
        self.joint: Ints = array("h")  # for each port: the port it meets, POINTS - t, or NONE
        self.wiring = wiring

    def table(self, kind: str) -> Table:
        if kind not in self.tables:
            self.tables[kind] = Table(kind)
        return self.tables[kind]

    def leg(self, turnout: int, position: int) -> int:
        return 2 * (self.blocks.count + turnout) + position

    def turnout_of(self, port: int) -> int:
        """The turnout that has this port as a leg; negative for a block end."""
        return (port >> 1) - self.blocks.count

    def end_of(self, port: int) -> int:
        """The block end at or behind a port."""
        turnout = self.turnout_of(port)
        return port if turnout < 0 else int(self.turnouts["end"][turnout])

    def port_name(self, port: int) -> str:
        turnout = self.turnout_of(port)
        if turnout < 0:
            return self.blocks.names[port >> 1] + "." + SIDES[port & 1]
        return self.turnouts.names[turnout] + "." + LEGS[port & 1]

    def outlets(self, end: int) -> "Iterator[int]":
        """The outermost ports at a block end: itself, or the free legs of its turnouts."""
        pending = [end]
        while pending:
            port = pending.pop()
            if self.joint[port] <= POINTS:
                normal = self.leg(POINTS - self.joint[port], NORMAL)
                pending += [normal + 1, normal]
            else:
                yield port

    def settings(self, port: int) -> "list[tuple[int, int]]":
        """The (turnout, position) pairs that connect a port to its block, outermost first."""
        needed = []
        while self.turnout_of(port) >= 0:
            needed.append((self.turnout_of(port), port & 1))
            port = self.turnouts["at"][self.turnout_of(port)]
        return needed

    def entries(self, end: int) -> "list[int]":
        """Every block end that a train leaving by `end` could enter."""
        joint = self.joint
        return [self.end_of(joint[port]) for port in self.outlets(end) if joint[port] != NONE]

    def within(self, block: int, steps: int) -> "set[int]":
        """It, and the blocks that a train could reach from it by crossing so many gaps."""
        ends, blocks = [2 * block, 2 * block + 1], {block}
        for _ in range(steps):
            ends = list({entry ^ 1 for end in ends for entry in self.entries(end)})
            blocks.update([end >> 1 for end in ends])
        return blocks
