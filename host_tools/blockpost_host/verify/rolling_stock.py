"""Where trains and cars truly are, whatever the logic believes."""

from typing import NamedTuple

from blockpost.layout.table import NONE

STANDING = 0
MOVING = 1  # it will stop short of the next gap, unless it creeps over
COMMITTED = 2  # it has had leave to pass the next gap, and may be too near to stop

CARS = "a cut of cars"


class Train(NamedTuple):
    path: tuple[int, ...]  # for each block that detects it, tail first: the end that it heads for
    cab: int = NONE
    motion: int = STANDING
    way: tuple[int, ...] = ()  # the rest of the route that a controlled signal has promised it
    # For each block under it that showed occupied as it crept in: the end where any stock is.
    crept: tuple[int, ...] = ()
    # With `keep=`, the further blocks that its unseen cars may reach, by their far ends.
    unseen: tuple[int, ...] = ()
    pushes: bool = False  # those cars go first

    def turned(self, has_unseen_cars: bool) -> "Train":
        path = tuple(end ^ 1 for end in reversed(self.path))
        pushes = has_unseen_cars and not self.pushes
        return Train(path, self.cab, STANDING, (), self.crept, self.unseen, pushes)

    def tip(self) -> int:
        """The end that its foremost vehicle may be heading for."""
        return self.unseen[-1] if self.pushes and self.unseen else self.path[-1]

    def has_crept_into(self, block: int) -> bool:
        return 2 * block in self.crept or 2 * block + 1 in self.crept


class Cars(NamedTuple):
    """A cut with no engine, within one block."""

    block: int
    # The end by which their train left them, while no input has shown that it did; or NONE.
    left_by: int = NONE
