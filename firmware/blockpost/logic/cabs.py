"""All the cabs, and the queue of those that have a change to answer."""

from blockpost.compat import once
from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost.logic.cab import Cab
from blockpost.logic.events import NO_YES
from blockpost.logic.rulebook import ASPECTS, DARK, FREE, GIVING_WAY, STOP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains


class Cabs:
    """Cabs that can see a change are evaluated again, longest waiter first."""

    STATE = ("waiting", "stopped")
    evaluate: "Callable[[Cab], bool]"  # given by `Control`; False if it is only half done

    @once
    def __init__(self, core: "Core", track: "Track", holds: "Holds", trains: "Trains") -> None:
        plan, events = core.plan, core.events
        self.all = [Cab(train) for train in trains.all]
        self.waiting: list[Cab] = []  # running cabs, by how long each has wanted its next block
        self.stopped = False
        self.count = 0  # dirty cabs
        self._half_done: Cab | None = None
        self._holder = holds.holder
        self._events = events
        self._names = plan.cabs.names
        self._polarity = plan.blocks["polarity"]
        self.limit_words = ("0", str(plan.options["creep"]), str(plan.options["slow"]), "max")
        self._on_direction = events.declare("cab", "direction", SIDES)
        self._on_stopped = events.declare("system", "stopped", NO_YES)
        self._on_aspect = events.declare("cab", "aspect", ASPECTS)
        self._on_limit = events.declare("cab", "limit", self.limit_words)
        self._on_cut = events.declare("cab", "cut", NO_YES, False)
        self._on_moving = events.declare("cab", "moving", NO_YES, False)
        events.listen("cab", "alarm", lambda index, _: self.wake(self.all[index]))
        track.watchers.append(self._wake_watchers)
        track.touch_holder = self._wake_holder
        core.queues.insert(0, self)

    def wake(self, cab: Cab) -> None:
        if not cab.dirty and cab.train.front != NONE:
            cab.dirty = True
            self.count += 1

    def wake_all(self) -> None:
        for cab in self.waiting:
            self.wake(cab)

    def _wake_holder(self, block: int) -> None:
        holder = self._holder[block]
        if holder != NONE:
            self.wake(self.all[holder])

    def _wake_watchers(self, block: int) -> None:
        self._wake_holder(block)
        for cab in self.waiting:
            if cab.next == block or cab.after == block or cab.train.crept == block:
                self.wake(cab)

    def step(self) -> None:
        cab, self._half_done = self._half_done, None
        if not cab or not cab.dirty:
            for cab in self.waiting:
                if cab.dirty:
                    break
        assert cab
        may_have_first_call = self._polarity[cab.train.front]
        done = self.evaluate(cab)
        if may_have_first_call and (not done or cab.reason != GIVING_WAY):
            for other in self.waiting:
                if other.reason == GIVING_WAY:
                    self.wake(other)
        if done:
            cab.dirty = False  # last, since it need not be woken by its own doing
            self.count -= 1
        else:
            self._half_done = cab  # it goes on before any other can take what it has just freed

    def publish(self, cab: Cab, aspect: int, limit: int, cut: bool) -> None:
        if cut != cab.cut:
            cab.cut = cut
            self._events.emit(self._on_cut, cab.index, cut)
        if limit != cab.limit:
            cab.limit = limit
            self._events.emit(self._on_limit, cab.index, limit)
        if aspect != cab.aspect:
            cab.aspect = aspect
            self._events.emit(self._on_aspect, cab.index, aspect)

    def set_direction(self, cab: Cab, direction: int) -> None:
        if direction != cab.direction:
            cab.direction = direction
            self._events.emit(self._on_direction, cab.index, direction)

    def set_moving(self, cab: Cab, moving: bool) -> None:
        if moving != cab.moving:
            cab.moving = moving
            self.wake(cab)
            self._events.emit(self._on_moving, cab.index, moving)

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self.stopped:
            self.stopped = stopped
            self.wake_all()
            self._events.emit(self._on_stopped, 0, stopped)
            for cab in self.waiting if stopped else ():  # not when its turn comes, but now
                self.publish(cab, cab.aspect, STOP, True)

    def moving_name(self) -> str:
        """The name of a cab whose train is moving, or nothing."""
        for cab in self.waiting:
            if cab.moving:
                return self._names[cab.index]
        return ""

    def retire(self, cab: Cab) -> None:
        """It has given up its train."""
        self.waiting.remove(cab)
        self.count -= cab.dirty
        cab.dirty = cab.turning = False
        cab.next = cab.after = NONE
        cab.reason = cab.after_reason = FREE
        self.publish(cab, DARK, STOP, False)
        self.wake_all()
