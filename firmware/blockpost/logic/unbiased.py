"""`option bias=no`: a detector is blind unless its block has power on it."""

from blockpost.compat import once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import DETECTED, UNPROVED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.drive import Drive
    from blockpost.logic.feeds import Feeds
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains


class Unbiased:
    """Keeps `occupancy.blind`. A blind block stays as it was: only its clearing is held back.

    The knob of an outside power pack cannot be read, so there the proof of power is that the
    cab's train is detected in one of its blocks.
    """

    STATE = ()

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        occupancy: "Occupancy",
        feeds: "Feeds",
        drive: "Drive",
        cabs: "Cabs",
    ) -> None:
        plan, listen = core.plan, core.events.listen
        self._plan = plan
        self._track = track
        self._holds = holds
        self._entered = trains.entered
        self._feeds = feeds
        self._cabs = cabs
        self._occupancy = occupancy
        self._fed = feeds.fed
        self._speed = drive.speed
        count = len(plan.cabs)
        self._packs = [not plan.wiring.has("cab", "pwm", cab, count) for cab in range(count)]
        for block in range(len(plan.blocks)):
            self._occupancy.set_blind(block, True)
        listen("block", "fed", self._fed_changed)
        listen("cab", "duty", self._review)
        if any(self._packs):
            listen("cab", "limit", self._review)

    def detector_changed(self, block: int) -> None:
        self._fed_changed(block, self._fed[block])

    def _fed_changed(self, block: int, cab: int) -> None:
        if cab == NONE:
            self._occupancy.set_blind(block, True)
            cab = self._feeds.pulsed[block]
        if cab != NONE:
            self._review(cab, 0)

    def _review(self, cab: int, _: int) -> None:
        powered = self._powered(cab)
        before, block = self._holds.before, self._cabs.all[cab].train.tail
        while block != NONE:
            if self._fed[block] == cab:
                self._occupancy.set_blind(block, not powered)
            block = before[block]

    def _powered(self, index: int) -> bool:
        if not self._packs[index]:
            return self._speed[index] > 0
        cab = self._cabs.all[index]
        block = cab.train.tail
        while block != NONE and not (self._occupancy.detector[block] and self._fed[block] == index):
            block = self._holds.before[block]
        return block != NONE and cab.limit > 0

    def objection(self, block: int) -> str:
        """Why no one may vouch that the block is empty; nothing if they may."""
        holder = self._holds.holder[block]
        if self._track.failed[block]:
            return "has failed wiring"
        if self._occupancy.state[block] == DETECTED:
            return "has a train detected in it"
        if self._entered[block] and self._occupancy.state[block] != UNPROVED:  # else only kept
            return "has the train of " + self._plan.cabs.label(holder)
        return ""

    def vacate(self, block: int) -> None:
        cause = self.objection(block)
        if cause:
            raise Refused(f"{self._plan.blocks.label(block)} {cause}")
        self._occupancy.assume(block, False)
