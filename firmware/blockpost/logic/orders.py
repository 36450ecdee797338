"""What engineers and the dispatcher can ask of running cabs, by button or at the console."""

from blockpost.compat import once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.cab import CALLED, ON
from blockpost.logic.events import OFF_ON
from blockpost.logic.rulebook import STOP
from blockpost.logic.trains import ENTERED, NO_ALARM, PARTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.alarms import Alarms
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.drive import Drive
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains


class Orders:
    STATE = ("stop_held",)

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        occupancy: "Occupancy",
        cabs: "Cabs",
        alarms: "Alarms",
        drive: "Drive",
    ) -> None:
        self.stop_held = False
        self._track = track
        self._holds = holds
        self._trains = trains
        self._occupancy = occupancy
        self._cabs = cabs
        self._alarms = alarms
        self._drive = drive
        self._events = core.events
        self._on_switching = core.events.declare("cab", "switching", OFF_ON)
        core.events.listen("cab", "moving", self._moving)

    def _moving(self, index: int, moving: int) -> None:
        cab = self._cabs.all[index]
        if moving:
            self._trains.note_filled(cab.train, NONE)
        elif cab.switching and not cab.forestall:
            cab.switching = ON

    def direct(self, cab: "Cab", side: int) -> None:
        if cab.train.front == NONE:
            self._cabs.set_direction(cab, side)
        else:
            cab.turning = side != cab.direction
            self._cabs.wake(cab)

    def forestall(self, index: int, held: int) -> None:
        cab = self._cabs.all[index]
        if held and not cab.forestall and cab.switching and cab.train.front != NONE:
            cab.switching = CALLED
        cab.forestall = bool(held)
        if not held and cab.train.alarm == ENTERED:
            self._trains.set_alarm(cab.train, NO_ALARM)
        self._cabs.wake(cab)

    def switching(self, index: int, on: int) -> None:
        """T6."""
        cab = self._cabs.all[index]
        if bool(on) != bool(cab.switching):
            cab.switching = (CALLED if cab.forestall else ON) if on else 0
            if on and cab.train.alarm <= PARTED:
                self._trains.set_alarm(cab.train, NO_ALARM)
            self._cabs.wake(cab)
            self._events.emit(self._on_switching, index, bool(on))

    def reset(self, cab: "Cab") -> None:
        if cab.train.shown_alarm():
            self._alarms.reset(cab.train)
            self._drive.latch(cab.index)

    def stop_sensor(self, end: int, on: int) -> None:
        self._track.stop_sensed[end] = on
        holder = self._holds.holder[end >> 1]
        if on and holder != NONE:
            cab = self._cabs.all[holder]
            if self._holds.exit[cab.train.front] == end:
                self._drive.end_drawing(cab)

    def stop(self) -> None:
        self._cabs.set_stopped(True)

    def stop_button(self, _: int, down: int) -> None:
        self.stop_held = bool(down)
        if down:
            self.stop()

    def resume(self) -> None:
        if self.stop_held:
            raise Refused("the stop button is still down; let it up first")
        self._cabs.set_stopped(False)

    def fail_block(self, block: int, failed: bool) -> None:
        """The chip with the block's detector or relays has gone silent, or has come back."""
        track = self._track
        if failed != track.failed[block]:
            track.failed[block] = failed
            track.failures += 1 if failed else -1
            self._occupancy.doubt(block)
            track.touch(block)

    def fail_cab(self, cab: "Cab", failed: bool) -> None:
        cab.broken = failed
        self._cabs.wake(cab)

    def recover(self) -> None:
        """T9: a chip is about to come back, and any train that is held may be held by it."""
        for cab in self._cabs.waiting:
            if cab.limit == STOP:
                self._drive.latch(cab.index)
