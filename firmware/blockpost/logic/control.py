"""Answers a change for one cab: follows its train, connects it, and gives its aspect and limit."""

from blockpost.compat import once
from blockpost.layout.plan import STOP_CLEAR, STOP_ENTRY
from blockpost.layout.table import NONE
from blockpost.logic.cab import ON
from blockpost.logic.modes import DRAWING, ON_SIGHT, PARKING
from blockpost.logic.occupancy import DETECTED, UNPROVED
from blockpost.logic.rulebook import (
    AGAINST,
    BUFFER,
    BY_HAND,
    CONDITION,
    CREEP,
    DIAMOND,
    FAILED,
    FLASHING_RED,
    FREE,
    MAX,
    OCCUPIED,
    POLARITY,
    RED,
    RULE_FOR,
    SHUNT,
    SHUNT_ROUTE,
    SLOW,
    STOP,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.connection import Connection
    from blockpost.logic.core import Core
    from blockpost.logic.diamonds import Diamonds
    from blockpost.logic.feeds import Feeds
    from blockpost.logic.following import Following
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.obstructions import Obstructions
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track
    from blockpost.logic.turning import Turning


class Control:
    STATE = ()

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        occupancy: "Occupancy",
        cabs: "Cabs",
        lookout: "Lookout",
        feeds: "Feeds",
        diamonds: "Diamonds | None",
        obstructions: "Obstructions | None",
        following: "Following",
        connection: "Connection",
        turning: "Turning",
    ) -> None:
        self._track = track
        self._holds = holds
        self._state = occupancy.state
        self._cabs = cabs
        self._look = lookout.look
        self._pausing = feeds.pausing
        self._diamonds = diamonds
        self._obstructions = obstructions
        self._follow = following.follow
        self._reach = connection.reach
        self._turning = turning
        self._stop_at = core.plan.blocks["stop"]
        self._polarity = core.plan.blocks["polarity"]
        cabs.evaluate = self._evaluate

    def foresee(self, block: int, on: int) -> None:
        """A detector has changed, and is about to be told: slow its train first, if need be.

        The evaluation that follows decides. This only ever lowers a limit, and takes a quarter of
        the time, which counts when many trains cross gaps together.
        """
        holder = self._holds.holder[block]
        if on and holder == NONE:
            self._foresee_intruder(block)
        elif on:
            cab = self._cabs.all[holder]
            if self._holds.before[cab.train.front] == block and cab.reason == FREE:
                limit = self._limit_in(cab, block)
                self._lower(cab, limit)

    def _foresee_intruder(self, block: int) -> None:
        for cab in self._cabs.waiting:
            if cab.after == block:
                self._lower(cab, SLOW)

    def _limit_in(self, cab: "Cab", block: int) -> int:
        leaving = self._holds.exit[block]
        reason = self._look(leaving, cab.index) if cab.dirty else cab.after_reason
        if reason == FREE:
            leaving = self._track.beyond[leaving] ^ 1
            return MAX if self._look(leaving, cab.index) == FREE else SLOW
        if reason == SHUNT_ROUTE or self._stop_at[block] or self._polarity[block]:
            return SLOW
        return SLOW if cab.switching else CREEP if cab.forestall else STOP

    def _lower(self, cab: "Cab", limit: int) -> None:
        if limit < cab.limit:
            self._cabs.wake(cab)
            self._cabs.publish(cab, cab.aspect, limit, cab.cut)

    def failed_block(self, cab: "Cab") -> int:
        block = cab.train.tail
        while block != NONE and not self._track.failed[block]:
            block = self._holds.before[block]
        return block

    def _evaluate(self, cab: "Cab") -> bool:
        """False if it is only half done: following a train and signalling it would fill a scan."""
        if cab.broken or (self._track.failures and self.failed_block(cab) != NONE):
            # Its detectors or relays cannot be trusted, so it keeps exactly what it has.
            cab.reason = FAILED
            self._cabs.publish(cab, FLASHING_RED, STOP, True)
            return True
        train = cab.train
        front, tail = train.front, train.tail
        self._follow(cab)
        if cab.turning and train.front == front and train.tail == tail:
            self._turning.proceed(cab)
        if train.front != front or train.tail != tail:
            return False
        ahead = self._holds.before[front]
        reason = self._reach(cab)
        if train.leads and ahead != self._holds.before[front]:
            return False  # unseen cars may be due to enter the block that it has just been given
        self._signal(cab, reason)
        return True

    def _signal(self, cab: "Cab", reason: int) -> None:
        train, holds = cab.train, self._holds
        after_reason = FREE
        cab.after = NONE
        if reason <= SHUNT_ROUTE:
            leaving = holds.exit[holds.before[train.front]]
            cab.after = self._track.beyond[leaving] >> 1
            after_reason = self._look(leaving, cab.index)
        cab.reason = reason
        cab.after_reason = after_reason
        _, _, _, aspect, limit = RULE_FOR[4 * CONDITION[reason] + CONDITION[after_reason]]
        cut = self._cabs.stopped or train.alarm != 0 or train.shorted or train.tripped
        barred = holds.barred[cab.index]
        if cab.switching and reason == OCCUPIED and train.mode == ON_SIGHT:
            reason = self.beyond_stock(cab)[0]
        if self._diamonds and self._diamonds.stock_across(train) != NONE:
            aspect = FLASHING_RED
            limit = CREEP if cab.forestall and not barred else STOP
            cut = cut or limit == STOP
        elif cab.switching and (reason <= OCCUPIED or reason == BUFFER) and not barred:
            aspect, limit = SHUNT, SLOW
        elif limit == STOP or train.mode >= ON_SIGHT:
            aspect = max(aspect, RED)
            limit = STOP if barred else self._limit_at_red(cab, reason)
            if reason >= DIAMOND and limit == STOP:
                cut = cut or bool(barred or self._track.unproven[train.front])
        if self._track.obstructed and self._obstructions and self._obstructions.stops(cab, reason):
            aspect, cut = FLASHING_RED, True
        if cut or cab.turning or self._pausing[cab.index] or train.mode == PARKING:
            limit = STOP
        elif self._state[train.tail] == UNPROVED and train.tail != train.front:
            limit = STOP  # it is kept for unseen cars, but an engine parked there would move
        self._cabs.publish(cab, aspect, limit, cut)

    def beyond_stock(self, cab: "Cab") -> "tuple[int, int]":
        """T6: it may be pushing all the stock ahead. What holds that, and at which block end."""
        leaving, reason = self._holds.exit[cab.train.front], OCCUPIED
        for _ in self._state:  # a ring may be full of stock
            leaving = self._track.beyond[leaving] ^ 1
            cab.after = self._track.beyond[leaving] >> 1  # so that a change there wakes it
            reason = self._look(leaving, cab.index)
            if reason != OCCUPIED:
                break
        return (reason if reason > BY_HAND else OCCUPIED), leaving

    def _limit_at_red(self, cab: "Cab", reason: int) -> int:
        front = cab.train.front
        if cab.forestall:
            return CREEP
        if cab.switching > ON and cab.train.mode == ON_SIGHT and reason == AGAINST:
            return CREEP  # the cars that it has come for stand between it and those points
        if cab.train.mode != DRAWING or self._track.unproven[front]:
            return STOP
        # A train in a polarity block must get wholly inside before its cab can change direction.
        if self._stop_at[front] == STOP_ENTRY and reason != POLARITY:
            return STOP
        # It creeps the last few feet; and without bias, until the block behind is proved clear.
        behind = self._holds.behind[front]
        proving = behind == NONE or self._state[behind] < DETECTED
        return CREEP if proving and self._stop_at[front] <= STOP_CLEAR else SLOW
