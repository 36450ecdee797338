"""Rules 1A to 1H: hands each cab from block to block, and gives it its aspect and limit."""

from blockpost.layout.plan import SIDES, STOP_CLEAR, STOP_ENTRY
from blockpost.layout.table import NONE
from blockpost.logic.cab import ENTERED, Cab
from blockpost.logic.events import NO_YES
from blockpost.logic.occupancy import CLEAR, DETECTED, FADING
from blockpost.logic.rulebook import (
    AGAINST,
    ASPECTS,
    BY_HAND,
    CALL_ON,
    CONDITION,
    CREEP,
    DARK,
    DIAMOND,
    FAILED,
    FLASHING_RED,
    FREE,
    GIVING_WAY,
    MAX,
    NOT_CONNECTED,
    OCCUPIED,
    POLARITY,
    RED,
    RULE_FOR,
    SIGNAL,
    SLOW,
    STOP,
    UNPROVEN,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.railroad import Railroad


class Cabs:
    """Also a work queue: cabs that can see a change are re-evaluated, longest waiter first."""

    STATE = ("waiting", "stopped")

    def __init__(self, railroad: "Railroad") -> None:
        plan, events = railroad.plan, railroad.events
        self.all = [Cab(index) for index in range(len(plan.cabs))]
        self.waiting: list[Cab] = []  # running cabs, by how long each has wanted its next block
        self.stopped = False
        self.count = 0  # dirty cabs
        self._half_done: Cab | None = None
        self._railroad = railroad
        self._track = railroad.track
        self._state = railroad.occupancy.state
        self._look = railroad.lookout.look
        self._events = events
        self._keep = plan.options["keep"]
        self._stop_at = plan.blocks["stop"]
        self._polarity = plan.blocks["polarity"]
        self._any_polarity = any(self._polarity)
        limits = ("0", str(plan.options["creep"]), str(plan.options["slow"]), "max")
        self.limit_words = limits
        self.on_direction = events.declare("cab", "direction", SIDES)
        self.on_front = events.declare("cab", "front", "block")
        self.on_stopped = events.declare("system", "stopped", NO_YES)
        self._on_aspect = events.declare("cab", "aspect", ASPECTS)
        self._on_limit = events.declare("cab", "limit", limits)
        self._on_cut = events.declare("cab", "cut", NO_YES, False)
        self._track.watchers.append(self._wake_watchers)
        self._track.touch_holder = self._wake_holder

    def wake(self, cab: Cab) -> None:
        if not cab.dirty and cab.front != NONE:
            cab.dirty = True
            self.count += 1

    def _wake_holder(self, block: int) -> None:
        holder = self._track.holder[block]
        if holder != NONE:
            self.wake(self.all[holder])

    def _wake_watchers(self, block: int) -> None:
        self._wake_holder(block)
        for cab in self.waiting:
            if cab.next == block or cab.after == block:
                self.wake(cab)

    def _wake_givers(self) -> None:
        for cab in self.waiting:
            if cab.reason == GIVING_WAY:
                self.wake(cab)

    def step(self) -> None:
        cab, self._half_done = self._half_done, None
        if not cab or not cab.dirty:
            for cab in self.waiting:
                if cab.dirty:
                    break
        assert cab
        may_have_first_call = self._polarity[cab.front]
        done = self._evaluate(cab)
        if may_have_first_call and (not done or cab.reason != GIVING_WAY):
            self._wake_givers()
        if done:
            cab.dirty = False  # last, since it need not be woken by its own doing
            self.count -= 1
        else:
            self._half_done = cab  # it goes on before any other can take what it has just freed

    def foresee(self, block: int, on: int) -> None:
        """A detector has changed, and is about to be told: slow its train first, if need be.

        The evaluation that follows decides. This only ever lowers a limit, and takes a quarter of
        the time, which counts when many trains cross gaps together.
        """
        track = self._track
        holder = track.holder[block]
        if not on or holder == NONE:
            return
        cab = self.all[holder]
        if cab.ahead != block or cab.reason != FREE or cab.dirty:
            return
        if cab.after_reason == FREE:
            leaving = track.beyond[track.exit[block]] ^ 1
            limit = MAX if self._look(leaving, holder) == FREE else SLOW
        elif cab.after_reason <= CALL_ON or self._stop_at[block] or self._polarity[block]:
            limit = SLOW
        else:
            limit = CREEP if cab.forestall else STOP
        if limit < cab.limit:
            cab.limit = limit
            self.wake(cab)
            self._events.emit(self._on_limit, holder, limit)

    def _evaluate(self, cab: Cab) -> bool:
        """False if it is only half done: following a train and signalling it would fill a scan."""
        if cab.broken or (self._track.failures and self.failed_block(cab) != NONE):
            # Its detectors or relays cannot be trusted, so it keeps exactly what it has.
            cab.reason = FAILED
            self.publish(cab, FLASHING_RED, STOP, True)
            return True
        front, tail = cab.front, cab.tail
        self._follow(cab)
        if cab.front != front or cab.tail != tail:
            return False
        if cab.turning:
            self._railroad.turning.proceed(cab)
        self._signal(cab, self._reach(cab))
        return True

    def blocks_of(self, cab: Cab) -> "list[int]":
        """Tail first, with the block ahead."""
        blocks = []
        block = cab.tail
        while block != NONE:
            blocks.append(block)
            block = self._track.before[block]
        return blocks

    def failed_block(self, cab: Cab) -> int:
        block = cab.tail
        while block != NONE and not self._track.failed[block]:
            block = self._track.before[block]
        return block

    def _follow(self, cab: Cab) -> None:
        """Move the front and the tail to where the detectors put them."""
        state = self._state
        if cab.ahead != NONE and not cab.blind and state[cab.ahead] >= FADING:
            if cab.barred and cab.reason >= AGAINST:
                self._railroad.alarms.overrun(cab, cab.ahead, NONE)
            self.enter(cab)
        if cab.crept != NONE and state[cab.crept] == CLEAR:
            cab.crept = NONE
        if state[cab.front] == CLEAR:
            self._railroad.alarms.front_unseen(cab)
        elif cab.backing and state[cab.front] == DETECTED:
            cab.backing = False
        if cab.drawing and self._stop_at[cab.front] <= STOP_CLEAR:
            behind = self._track.behind[cab.front]
            cab.drawing = behind != NONE and state[behind] == DETECTED
        if state[cab.tail] == CLEAR:
            self._trim(cab)

    def enter(self, cab: Cab) -> None:
        """The front has entered the block ahead."""
        block = cab.ahead
        self._track.entered[block] = 1
        cab.ahead = NONE
        self.set_front(cab, block)
        # A stop sensor that is on already could never show the train's arrival.
        if not self._track.stop_sensed[self._track.exit[block]]:
            cab.drawing = self._stop_at[block] != STOP_ENTRY or bool(self._polarity[block])

    def set_front(self, cab: Cab, block: int) -> None:
        cab.front = block
        cab.crept = NONE
        cab.blind = cab.restricted = cab.drawing = cab.backing = False
        self._events.emit(self.on_front, cab.index, block)

    def _trim(self, cab: Cab) -> None:
        """1B. Only a live detector is 'further on': a fading one may be a train vanishing."""
        track, state = self._track, self._state
        spare = -self._keep
        block = cab.tail
        while block != cab.front and state[block] == CLEAR:
            spare += 1
            block = track.before[block]
        while state[block] != DETECTED:
            if block == cab.front:
                return
            block = track.before[block]
        for _ in range(spare):
            block = cab.tail
            cab.tail = track.before[block]
            track.behind[cab.tail] = NONE
            track.free(block)

    def take_ahead(self, cab: Cab, entry: int) -> None:
        block = cab.ahead = entry >> 1
        self._track.link(cab.front, block)
        self._track.hold(block, cab.index, entry ^ 1)

    def drop_ahead(self, cab: Cab) -> None:
        block = cab.ahead
        cab.ahead = self._track.before[cab.front] = NONE
        cab.blind = False
        self._track.free(block)

    def suits(self, cab: Cab, entry: int) -> bool:
        """Can the block be fed for this entry, with the main direction as it is?"""
        return entry & 1 != cab.direction or bool(self._polarity[entry >> 1])

    def _reach(self, cab: Cab) -> int:
        """1A and 1G: take, keep or give up the next block. Returns its reason."""
        track = self._track
        leaving = track.exit[cab.front]
        entry = track.beyond[leaving]
        block = entry >> 1
        reason = self._look(leaving, cab.index)
        if cab.backing and self._railroad.turning.unpassed_signal(cab) != NONE:
            reason = max(reason, SIGNAL)
        if block != cab.next:
            cab.next = block
            self.waiting.remove(cab)
            self.waiting.append(cab)
        # The front block's clearing will be the sign of an entry, so it must not be clear yet.
        at_gap = cab.backing or self._state[cab.front] != CLEAR
        forestalling = cab.forestall and at_gap and not cab.alarm
        allowed = reason <= CALL_ON or (forestalling and (reason == OCCUPIED or reason == BY_HAND))
        # Only a train that is creeping into an occupied block can do without it at once.
        at_speed = cab.moving and (not cab.blind or cab.barred or cab.reason == CALL_ON)
        cab.barred = False
        if cab.ahead != NONE and not (allowed and track.exit[cab.ahead] == entry ^ 1):
            if at_speed:
                # It may be too near to stop short, so no one else may have the block yet.
                cab.barred = True
                cab.blind = cab.blind and self._state[cab.ahead] != CLEAR
                return UNPROVEN if allowed else reason
            self.drop_ahead(cab)
        if cab.ahead == NONE:
            if not allowed:
                if reason == AGAINST and self._polarity[cab.front]:
                    self._railroad.turning.line_exit(cab)
                    reason = self._look(leaving, cab.index)
            elif (cab.alarm > ENTERED or cab.turning or cab.pausing) or (
                self._state[block] != CLEAR and self._coupled_beyond(cab, entry)
            ):
                reason = max(reason, NOT_CONNECTED)
            elif self._any_polarity and self._railroad.turning.first_call(cab) != NONE:
                reason = max(reason, GIVING_WAY)
            elif self.suits(cab, entry):
                self.take_ahead(cab, entry)
            else:
                self._railroad.turning.swap_polarity(cab)
                reason = max(reason, NOT_CONNECTED if cab.pausing else POLARITY)
        cab.blind = cab.ahead != NONE and self._state[block] != CLEAR
        if cab.moving and (cab.blind or forestalling) and block != NONE and not cab.backing:
            own_tail = track.entered[block] and track.holder[block] == cab.index
            if self._state[block] != CLEAR and not own_tail:
                cab.crept = block
        return reason

    def _coupled_beyond(self, cab: Cab, entry: int) -> bool:
        """1G: the stock ahead may be one cut. Is another cab coupling to its far end?"""
        track = self._track
        while track.holder[entry >> 1] == NONE:
            if self._state[entry >> 1] == CLEAR or not track.lined[entry ^ 1]:
                return False
            entry = track.beyond[entry ^ 1]
        block = entry >> 1
        other = self.all[track.holder[block]]
        if other is cab:
            return False
        return other.blind if block == other.ahead else other.restricted and block == other.front

    def _signal(self, cab: Cab, reason: int) -> None:
        track = self._track
        after_reason = FREE
        cab.after = NONE
        if reason <= CALL_ON:
            leaving = track.exit[cab.ahead]
            cab.after = track.beyond[leaving] >> 1
            after_reason = self._look(leaving, cab.index)
        cab.reason = reason
        cab.after_reason = after_reason
        _, _, _, aspect, limit = RULE_FOR[4 * CONDITION[reason] + CONDITION[after_reason]]
        cut = self.stopped or cab.alarm != 0
        if limit == STOP or cab.restricted:
            aspect = max(aspect, RED)
            limit = self._limit_at_red(cab, reason)
            if reason >= DIAMOND and limit == STOP and (cab.barred or track.unproven[cab.front]):
                cut = True
        if cut or cab.turning or cab.pausing:
            limit = STOP
        self.publish(cab, aspect, limit, cut)

    def _limit_at_red(self, cab: Cab, reason: int) -> int:
        if cab.barred:
            return STOP
        if cab.forestall:
            return CREEP
        if not cab.drawing or self._track.unproven[cab.front]:
            return STOP
        # A train in a polarity block must get wholly inside before its cab can change direction.
        return SLOW if self._stop_at[cab.front] != STOP_ENTRY or reason == POLARITY else STOP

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

    def retire(self, cab: Cab) -> None:
        """Free all that a cab holds."""
        for block in self.blocks_of(cab):
            self._track.free(block)
        self.waiting.remove(cab)
        self._wake_givers()
        self.count -= cab.dirty
        cab.dirty = False
        cab.forget_train()
        self.set_front(cab, NONE)
        self.publish(cab, DARK, STOP, False)
