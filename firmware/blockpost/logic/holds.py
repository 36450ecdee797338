"""Held: the blocks that each cab powers. Only this class writes that record."""

from blockpost.compat import ints, once
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.track import Track


class Holds:
    """A cab's blocks are one chain: those of its train, and at most one ahead of them."""

    STATE = ("holder", "exit", "behind", "before", "barred")

    @once
    def __init__(self, core: "Core", track: "Track") -> None:
        count = len(core.plan.blocks)
        self.holder = ints(count, NONE, "b")
        # These three describe a held block, and are NONE for any other.
        self.exit = ints(count, NONE)  # the end by which its train will leave
        self.behind = ints(count, NONE)  # its neighbours in the chain
        self.before = ints(count, NONE)
        # By cab: the block ahead may no longer be entered, and is kept only until the stand.
        self.barred = bytearray(len(core.plan.cabs))
        self._track = track
        self._events = core.events
        self._on_cab = core.events.declare("block", "cab", "cab")

    def hold(self, leaving: int, cab: int, behind: int, before: int = NONE) -> None:
        """Add the block of this end to one end of the cab's chain."""
        block = leaving >> 1
        self.behind[block], self.before[block] = behind, before
        if behind != NONE:
            self.before[behind] = block
        if before != NONE:
            self.behind[before] = block
        self.holder[block] = cab
        self.exit[block] = leaving
        self._track.touch(block)
        self._events.emit(self._on_cab, block, cab)

    def free(self, block: int) -> None:
        """Take a block off one end of its chain."""
        behind, before = self.behind[block], self.before[block]
        if behind != NONE:
            self.before[behind] = NONE
        if before != NONE:
            self.behind[before] = NONE
        else:
            self.barred[self.holder[block]] = 0
        self.behind[block] = self.before[block] = self.exit[block] = self.holder[block] = NONE
        self._track.touch(block)
        self._events.emit(self._on_cab, block, NONE)

    def bar(self, cab: int, barred: bool) -> None:
        self.barred[cab] = barred

    def chain(self, block: int) -> "list[int]":
        """This block and all before it."""
        blocks = []
        while block != NONE:
            blocks.append(block)
            block = self.before[block]
        return blocks

    def turn(self, block: int) -> None:
        """Point the chain that begins here the other way."""
        while block != NONE:
            onward = self.before[block]
            self.before[block], self.behind[block] = self.behind[block], onward
            self.exit[block] ^= 1
            self._track.touch(block)
            block = onward
