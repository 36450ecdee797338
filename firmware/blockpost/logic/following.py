"""Moves a train's front and tail to where the detectors put them, and tells it from stock."""

from blockpost.compat import once
from blockpost.layout.plan import STOP_CLEAR, STOP_ENTRY
from blockpost.layout.table import NONE
from blockpost.logic.cab import ADMITTED, CALLED, ON
from blockpost.logic.modes import APART, DRAWING, DRAWS_IN, ENTERS, MEETS, ON_SIGHT
from blockpost.logic.occupancy import CLEAR, DETECTED, FADING
from blockpost.logic.rulebook import AGAINST, BY_HAND, OCCUPIED
from blockpost.logic.stock import FOUND, MET, SEEN, SUSPECT
from blockpost.logic.trains import ENTERED, IN, LED, LOST, MAYBE, NO_ALARM, OVERRUN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.alarms import Alarms
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.drive import Drive
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Train, Trains


class Following:
    STATE = ("awaited",)

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        stock: "Stock",
        occupancy: "Occupancy",
        cabs: "Cabs",
        lookout: "Lookout",
        alarms: "Alarms",
        drive: "Drive",
    ) -> None:
        plan = core.plan
        self.awaited: list[int] = []  # blocks that someone is about to push a train into
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._occupancy = occupancy
        self._state = occupancy.state
        self._cabs = cabs
        self._lookout = lookout
        self._alarms = alarms
        self._drive = drive
        self._keep = plan.options["keep"]
        self._stop_at = plan.blocks["stop"]
        self._polarity = plan.blocks["polarity"]
        # A draw-in lasts while the block behind is at least this; see `Control._limit_at_red`.
        self._still_behind = DETECTED if plan.options["bias"] else FADING
        occupancy.on_fill = self._filled

    def _filled(self, block: int, was: int, just_sighted: bool) -> None:
        """T1: only a train with power, and the time to use it, can have entered a block."""
        holder = self._holds.holder[block]
        if holder != NONE:
            cab = self._cabs.all[holder]
            if block in self.awaited:
                self.awaited.remove(block)
                return
            if cab.moving and not just_sighted:
                return
            if self._trains.entered[block]:
                if cab.train.alarm == LOST or was != CLEAR:
                    return  # it is only seen again
                self._stock.add(block, SUSPECT)
                self.judge(cab.train)
                return
        self._stock.add(block, FOUND)
        for cab in self._cabs.waiting:
            if cab.next == block and (cab.index == holder or not cab.moving):
                self._trains.note_filled(cab.train, block)

    def follow(self, cab: "Cab") -> None:
        train, state = cab.train, self._state
        holds, trains = self._holds, self._trains
        if trains.entered[train.front] != IN:
            self._find_front(cab)
        ahead = holds.before[train.front]
        if ahead != NONE and (
            (state[ahead] >= FADING and not self._stock.mark[ahead] & SEEN)
            or (train.leads and self._lead(train) < self._keep)
        ):
            if holds.barred[cab.index] and cab.reason >= AGAINST:
                self._alarms.overrun(cab, ahead, NONE)
            self.enter(cab)
        if train.crept != NONE:
            self._review_crept(cab)
        if state[train.front] == CLEAR:
            self._front_unseen(cab)
        if train.mode == DRAWING and self._stop_at[train.front] <= STOP_CLEAR:
            behind = holds.behind[train.front]
            if behind == NONE or state[behind] < self._still_behind:
                self._drive.draw_clear(cab)
        elif train.mode == ON_SIGHT:
            self.judge(train)
        if state[train.tail] == CLEAR:
            self._trim(train)
        if train.tail != train.front and holds.before[train.tail] != train.front:
            self._alarms.check_parting(cab)

    def enter(self, cab: "Cab") -> None:
        """The front has entered the block ahead."""
        train, holds, trains = cab.train, self._holds, self._trains
        block = holds.before[train.front]
        occupied, met = self._state[block] != CLEAR, self._stock.mark[block]
        if holds.barred[cab.index]:
            holds.bar(cab.index, False)
        crept = train.crept
        if crept != NONE and crept != block and self._state[crept] and holds.holder[crept] == NONE:
            self._stock.add(crept, MET)  # it may have been in among them
        trains.advance(train, block, IN if occupied else LED)
        if met:
            self._meet(cab, block, occupied)
        elif train.leads:
            self.judge(train)  # with no draw-in, since nothing shows how far in its cars are
        else:
            # A stop sensor that is on already could never show the train's arrival.
            draws = self._stop_at[block] != STOP_ENTRY or self._polarity[block]
            draws = draws and not self._track.stop_sensed[holds.exit[block]]
            trains.happen(train, DRAWS_IN if draws else ENTERS)

    def _meet(self, cab: "Cab", block: int, occupied: bool) -> None:
        """1G, T2: it is among stock."""
        if occupied:
            self._stock.add(block, MET)
        self._trains.couple(cab.train)
        self._trains.happen(cab.train, MEETS)
        if cab.switching:
            cab.switching = min(cab.switching, ADMITTED)
        elif cab.forestall and cab.train.alarm == NO_ALARM:
            self._trains.set_alarm(cab.train, ENTERED)
        self._cabs.wake(cab)

    def judge(self, train: "Train") -> None:
        """Set its mode by the stock, if any, from its front back to where it is seen."""
        state, mark, behind = self._state, self._stock.mark, self._holds.behind
        block = train.front
        marks = mark[block]
        while block != train.tail and (self._trains.entered[block] != IN or not state[block]):
            block = behind[block]
            marks |= mark[block]
        if marks & SUSPECT:
            while block != NONE and (mark[block] & SUSPECT or not state[block]):
                block = behind[block]
            if block != NONE:
                self._trains.happen(train, APART)
        if marks:
            self._trains.happen(train, MEETS)
        elif train.mode == ON_SIGHT:
            self._trains.happen(train, ENTERS)

    def locate(self, train: "Train", how: int = MAYBE) -> None:
        """Its blocks or its direction are new: it is proved only as far as it is detected."""
        block = train.front
        while block != train.tail and not self._occupancy.shows(block):
            self._trains.unprove(block, how)
            block = self._holds.behind[block]
        self.judge(train)

    def _lead(self, train: "Train") -> int:
        """T4: how many of its blocks lie beyond where it is proved to be."""
        block, count = train.front, 0
        while self._trains.entered[block] != IN:
            block, count = self._holds.behind[block], count + 1
        return count

    def _find_front(self, cab: "Cab") -> None:
        """It is not proved to be in its front block."""
        train, state = cab.train, self._state
        holds, trains = self._holds, self._trains
        block = train.front
        while trains.entered[block] != IN and state[block] != DETECTED:
            block = holds.behind[block]
        trains.reach(train, block)
        if not self._keep and self._alarms.seen(train):  # else unseen cars may stand there
            while state[train.front] == CLEAR:
                if holds.before[train.front] != NONE:
                    holds.free(holds.before[train.front])
                self._track.touch(train.front)
                trains.retreat(train)
        self.judge(train)

    def _review_crept(self, cab: "Cab") -> None:
        train, holds, track = cab.train, self._holds, self._track
        block, back = train.crept, holds.exit[train.tail] ^ 1
        onward = holds.exit[train.front]
        if self._state[block] == CLEAR or not self._lookout.beside(train, block):
            self._trains.creep(train, NONE)
        elif track.beyond[back] >> 1 == block != track.beyond[onward] >> 1 and track.lined[back]:
            # It has reversed. Its engine may be in there, and a press of forestall connects it.
            pressed = cab.switching == CALLED if cab.switching else cab.forestall
            entry = track.beyond[back]
            free = holds.holder[block] == NONE and self._lookout.look(onward, cab.index) != OCCUPIED
            if pressed and free and not train.alarm and self._lookout.may_join(cab, entry):
                holds.hold(entry, cab.index, NONE, train.tail)
                self._trains.reach_back(train, block)
                self._stock.add(block, MET)
                cab.switching = min(cab.switching, ON)
                self.locate(train)

    def _front_unseen(self, cab: "Cab") -> None:
        train = cab.train
        ahead = self._holds.before[train.front]
        if self._trains.entered[train.front] == IN:
            if ahead != NONE and self._state[ahead] >= FADING:
                self.enter(
                    cab
                )  # an occupied block cannot show an entry, but this one's clearing does
            elif (
                train.crept != NONE and train.alarm != OVERRUN and self._crept_in(cab, train.crept)
            ):
                return
        if train.alarm < OVERRUN and not self._alarms.seen(train):
            self._trains.set_alarm(train, LOST)

    def _crept_in(self, cab: "Cab", block: int) -> bool:
        """It is in an occupied block that its cab does not hold. True if that waits for a press."""
        train, holds = cab.train, self._holds
        leaving = holds.exit[train.front]
        entry = self._track.beyond[leaving]
        if entry >> 1 != block and holds.holder[block] == NONE:
            return True  # it has reversed since
        reason = self._lookout.look(leaving, cab.index)
        takeable = holds.before[train.front] == NONE and (reason <= OCCUPIED or reason == BY_HAND)
        if not (
            takeable and entry >> 1 == block == train.crept and self._lookout.suits(cab, entry)
        ):
            self._alarms.overrun(cab, block, NONE)
        elif cab.switching and cab.switching != CALLED:
            return True
        else:  # the button was let go before the entry was known; the limit is 0 until it is held
            self._stock.add(block, FOUND)
            holds.hold(entry ^ 1, cab.index, train.front)
            self.enter(cab)
        return False

    def gap_sensor(self, entry: int, on: int) -> None:
        """Shows an entry that the detector cannot, the block being occupied already."""
        holds, block = self._holds, entry >> 1
        if not on or self._state[block] == CLEAR:
            return
        for cab in self._cabs.waiting:
            train = cab.train
            if self._track.beyond[holds.exit[train.front]] == entry and train.alarm != OVERRUN:
                if holds.before[train.front] == block and self._stock.mark[block] & SEEN:
                    self.enter(cab)
                elif holds.holder[block] != cab.index and (cab.moving or cab.forestall):
                    self._crept_in(cab, block)

    def _trim(self, train: "Train") -> None:
        """1B. A block that is only fading is not 'further on': the train may be vanishing."""
        before, state = self._holds.before, self._state
        spare = -self._keep
        block = train.tail
        while block != train.front and state[block] == CLEAR:
            spare += 1
            block = before[block]
        while not self._occupancy.shows(block):
            if block == train.front:
                return
            block = before[block]
        for _ in range(spare):
            block = train.tail
            self._trains.leave(train, before[block])
            self._holds.free(block)
