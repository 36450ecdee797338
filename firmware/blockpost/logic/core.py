"""What every part of the logic works with: the plan, time, events, and work that can wait."""

from blockpost.compat import once
from blockpost.logic.events import Events
from blockpost.logic.queue import Queue
from blockpost.logic.timers import Timers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.layout.plan import Plan
    from blockpost.logic.cabs import Cabs


class Core:
    @once
    def __init__(self, plan: "Plan") -> None:
        self.plan = plan
        self.timers = Timers(small=sum(map(len, plan.tables.values())) < 2000)
        self.events = Events(self.timers, len(plan.blocks))
        self.queues: list[Queue | Cabs] = []  # most urgent first

    def queue(self, size: int, handler: "Callable[[int], None]") -> Queue:
        """A new queue, less urgent than any so far."""
        queue = Queue(size, handler)
        self.queues.append(queue)
        return queue
