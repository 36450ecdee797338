"""One cab: its engineer's controls, what it shows, and what it has in view."""

from blockpost.compat import once
from blockpost.layout.plan import EAST
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import DARK, FREE, STOP
from blockpost.logic.state import APPLY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.trains import Train

# In `switching`.
ON = 1
ADMITTED = 2  # a press of forestall has let the train in among stock, and it has not stood since
CALLED = 3  # a press is in hand, which will connect one occupied block


class Cab:
    STATE = (
        "direction", ("turning", APPLY), ("switching", APPLY), "forestall", "moving", "broken",
        "aspect", "limit", "cut", "next", "after", "reason", "after_reason",
    )  # fmt: skip

    @once
    def __init__(self, train: "Train") -> None:
        self.index = train.index
        self.train = train
        self.direction = EAST  # the main direction relay
        self.turning = False  # its engineer has asked for the other direction
        self.switching = 0
        self.forestall = False
        self.moving = False  # it has power, or may still be coasting
        self.broken = False  # its own outputs have failed
        self.aspect = DARK
        self.limit = STOP
        self.cut = False  # stop at once, without braking
        self.next = self.after = NONE  # the two blocks in view, and what was seen there
        self.reason = self.after_reason = FREE
        self.dirty = False
