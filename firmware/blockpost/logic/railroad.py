"""All the logic of one layout, put together."""

from blockpost.compat import once
from blockpost.heap import Loan
from blockpost.logic.alarms import Alarms
from blockpost.logic.archive import Archive
from blockpost.logic.cabs import Cabs
from blockpost.logic.connection import Connection
from blockpost.logic.control import Control
from blockpost.logic.core import Core
from blockpost.logic.coupling import Coupling
from blockpost.logic.drive import Drive
from blockpost.logic.feeds import Feeds
from blockpost.logic.following import Following
from blockpost.logic.holds import Holds
from blockpost.logic.lookout import Lookout
from blockpost.logic.memory import Memory
from blockpost.logic.occupancy import Occupancy
from blockpost.logic.orders import Orders
from blockpost.logic.roster import Roster
from blockpost.logic.stock import Stock
from blockpost.logic.taking import Taking
from blockpost.logic.track import Track
from blockpost.logic.trains import Trains
from blockpost.logic.turning import Turning
from blockpost.logic.turnouts import Turnouts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.layout.plan import Plan
    from blockpost.logic.autoswitches import Autoswitches
    from blockpost.logic.diamonds import Diamonds
    from blockpost.logic.locks import Locks
    from blockpost.logic.obstructions import Obstructions
    from blockpost.logic.routes import Routes
    from blockpost.logic.signals import Signals
    from blockpost.logic.single_track import SingleTrack
    from blockpost.logic.strays import Strays
    from blockpost.logic.unbiased import Unbiased


class Railroad:
    """Inputs and commands are method calls on its parts, and time is `timers.now`.

    Each leaves work queued; `step` does one small piece of it. Results come out as `events`.
    A part is given only parts that were made before it.
    """

    # These are imported and made only where they are needed.
    diamonds: "Diamonds | None" = None
    obstructions: "Obstructions | None" = None
    singles: "SingleTrack | None" = None
    signals: "Signals | None" = None
    routes: "Routes | None" = None
    autoswitches: "Autoswitches | None" = None
    locks: "Locks | None" = None
    unbiased: "Unbiased | None" = None
    strays: "Strays | None" = None

    @once
    def __init__(self, plan: "Plan", remembered: "dict[str, str] | None" = None) -> None:
        core = Core(plan)
        self.plan, self.timers, self.events, self.queues = (
            plan,
            core.timers,
            core.events,
            core.queues,
        )
        # Each says why the layout must not be replaced now, or returns "".
        self.objections: list[Callable[[], str]] = [self._moving]
        self.memory = memory = Memory(remembered or {})
        self.track = track = Track(core)
        self.holds = holds = Holds(core, track)
        self.trains = trains = Trains(core, track, holds)
        self.occupancy = occupancy = Occupancy(core, track)
        self.stock = stock = Stock(core, track)
        self.cabs = cabs = Cabs(core, track, holds, trains)
        known = core, track, holds, trains, stock, occupancy, cabs
        self.lookout = lookout = Lookout(core, track, holds, trains, stock, occupancy)
        self.alarms = alarms = Alarms(*known)
        self.feeds = feeds = Feeds(core, track, holds, cabs)
        self.turnouts = turnouts = Turnouts(*known, memory)
        self._add_lineside(core)
        self.drive = drive = Drive(core, trains, cabs)
        self.following = following = Following(*known, lookout, alarms, drive)
        self.turning = turning = Turning(*known, lookout, feeds, turnouts, self.signals, following)
        self.connection = connection = Connection(*known, lookout, feeds, turning)
        self.control = Control(
            core, track, holds, occupancy, cabs, lookout, feeds, self.diamonds, self.obstructions,
            following, connection, turning,
        )  # fmt: skip
        self.orders = Orders(core, track, holds, trains, occupancy, cabs, alarms, drive)
        self.coupling = Coupling(*known, lookout, alarms, following)
        self.roster = roster = Roster(core, holds, trains, stock, occupancy)
        self.archive = Archive(core, memory, stock, cabs, turnouts, roster)
        self.taking = Taking(*known, lookout, feeds, following, drive, roster, self.archive)
        self._add_interlocking(core)
        if not plan.options["bias"]:
            from blockpost.logic.unbiased import Unbiased

            self.unbiased = Unbiased(core, track, holds, trains, occupancy, feeds, drive, cabs)
        if memory.facts:
            with Loan():
                from blockpost.logic.recall import recall
            recall(plan, memory.facts, stock, occupancy, roster)
        if "driven" in memory.facts:
            from blockpost.logic.strays import Strays

            self.strays = Strays(core, track, stock, occupancy, turnouts, roster)

    @once
    def _add_lineside(self, core: Core) -> None:
        plan, track = self.plan, self.track
        holds, lookout = self.holds, self.lookout
        if plan.table("crossing"):
            from blockpost.logic.diamonds import Diamonds

            self.diamonds = Diamonds(track, holds, self.trains, self.stock, self.occupancy, lookout)
        if plan.wiring.get("block", "obstructed"):
            from blockpost.logic.obstructions import Obstructions

            self.obstructions = Obstructions(core, track, holds, self.occupancy)
        if plan.table("single"):
            from blockpost.logic.single_track import SingleTrack

            self.singles = SingleTrack(core, track, holds, lookout)
        if plan.signals:
            from blockpost.logic.signals import Signals

            self.signals = Signals(
                core, track, holds, self.trains, self.cabs, lookout, self.singles
            )

    @once
    def _add_interlocking(self, core: Core) -> None:
        plan, track = self.plan, self.track
        holds, occupancy = self.holds, self.occupancy
        cabs, lookout, turnouts = self.cabs, self.lookout, self.turnouts
        if plan.table("autoswitch"):
            from blockpost.logic.autoswitches import Autoswitches

            self.autoswitches = Autoswitches(core, track, holds, occupancy, lookout, turnouts)
        if plan.table("lock"):
            from blockpost.logic.locks import Locks

            self.locks = Locks(core, track, holds, occupancy, cabs, lookout, turnouts, self.memory)
        if self.signals and any(plan.signals["controlled"]):
            from blockpost.logic.routes import Routes

            self.routes = Routes(
                core, track, holds, self.trains, self.stock, occupancy, cabs, lookout, turnouts,
                self.signals, self.locks,
            )  # fmt: skip

    def extensions(self) -> "list[str]":
        """Those of its parts that have a module of their name in `console` and in `io.devices`."""
        return [name for name in ("autoswitches", "locks", "routes") if getattr(self, name)]

    def step(self) -> bool:
        """Do one piece of work; False if there was none. Timers wait until the queues are empty."""
        for queue in self.queues:
            if queue.count:
                queue.step()
                return True
        return self.timers.step()

    def settle(self) -> None:
        while self.step():
            pass

    def _moving(self) -> str:
        if self.cabs.moving_name():
            return f"cab {self.cabs.moving_name()} is moving; bring it to a stand, or type stop"
        return "a turnout is moving" if self.turnouts.running or self.turnouts.pending else ""
