"""Entrance-exit routes: when each entrance clears, and how it lets its route go."""

from blockpost.compat import const, ints, once
from blockpost.layout.paths import Paths
from blockpost.layout.table import NONE
from blockpost.logic.relays import Relays
from blockpost.logic.route_blocks import DROPPED, ONLY, RELEASING, RouteBlocks
from blockpost.logic.route_desk import FLASHING, RouteDesk
from blockpost.logic.route_points import RoutePoints
from blockpost.logic.route_setting import RouteSetting
from blockpost.logic.rulebook import FREE, SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.locks import Locks
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.signals import Signals
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains
    from blockpost.logic.turnouts import Turnouts

_SR = const(1)  # selected
_GSR = const(2)  # it is to clear when it may
_UCR = const(4)  # it may
_ALSR = const(8)  # it has cleared, so a train may be coming (the relay is down)
_NR = const(16)  # pulled
_AJR = const(32)  # the time release is running
_TASR = const(64)  # a train is proved to have entered
_RAN_IN = const(128)  # the first block has been occupied since the pull


class Routes:
    STATE = ("bits", "exit", "first", "unfit", "unlit")
    BUTTONS = ("dark", "steady", "flashing")  # in the order of a lamp's modes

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
        turnouts: "Turnouts",
        signals: "Signals",
        locks: "Locks | None",
    ) -> None:
        plan, events = core.plan, core.events
        self._table = table = plan.signals
        count = len(table)
        self._relays = Relays(events, "signal", count, "SR GSR UCR -ALSR NR AJR TASR")
        self.bits = self._relays.bits
        self.exit = ints(count, NONE)  # the button at which its route ends
        self.first = ints(count, NONE)  # the route's first block
        self.unfit = ints(count)  # how many of its blocks keep it at stop
        self.unlit = bytearray(count)  # its own lamp is wired for proving, and is not proved
        self.paths = paths = Paths(plan)
        self.overlaps: list[tuple[int, ...] | None] = (
            table["overlap"] + plan.table("exit")["overlap"]
        )
        self._plan = plan
        self._timers = core.timers
        self._events = events
        self._obstructed = track.obstructed
        self._entered = trains.entered
        self._turnouts = turnouts
        self._signals = signals
        self._state = occupancy.state
        self._on_button = events.declare("signal", "button", self.BUTTONS)
        self._on_signal_exit = events.declare("signal", "DR", ("down", "up"))
        self._on_exit = events.declare("exit", "DR", ("down", "up"))
        self.timer = core.timers.add("route_release", count, self._time_up)
        self.points = RoutePoints(core, track, turnouts)
        self.blocks = RouteBlocks(
            core, track, holds, trains, stock, occupancy, lookout, turnouts, locks, self
        )
        self.setting = RouteSetting(core, track, holds, occupancy, cabs, locks, self)
        self.desk = RouteDesk(core, self)
        # After the blocks' queue, so that it never acts on old news.
        self.queue = core.queue(count, self._evaluate)
        for button, end in enumerate(paths.at):
            self._relate(self.overlaps[button] or (), end >> 1)
            if button < count and table["controlled"][button]:
                for entry in plan.entries(end):
                    self._relate((end >> 1,) + (table["approach"][button] or ()), entry >> 1)
        for turnout, end in enumerate(plan.turnouts["end"]):
            self._needed_at(turnout, end)
        for end, threats in paths.flanks.threats.items() if paths.flanks else ():
            for _, need in threats:
                self._needed_at(need >> 1, end)

    def _needed_at(self, turnout: int, end: int) -> None:
        """Routes over this block end, or from a signal there, lock the turnout and its pair."""
        plan = self._plan
        both = (turnout, plan.turnouts["pair"][turnout])
        homes = [self._turnouts.block_of(t) for t in both if t is not None]
        for user in [end] + (plan.entries(end) if end in self.paths.stops else []):
            self._relate(homes, user >> 1)

    def _relate(self, causes: "Iterable[int]", block: int) -> None:
        related = self.blocks.related
        for cause in causes:
            if block != cause and block not in related.get(cause, ()):
                related[cause] = related.get(cause, ()) + (block,)

    def button(self, signal: int) -> int:
        return FLASHING if self.bits[signal] & _SR else int(self.exit[signal] != NONE)

    def select(self, signal: int, on: bool) -> None:
        self._relays.set(signal, _SR, on)
        self._events.emit(self._on_button, signal, self.button(signal))

    def _mark_exit(self, button: int, on: int) -> None:
        count = len(self.exit)
        if button < count:
            self._events.emit(self._on_signal_exit, button, on)
        else:
            self._events.emit(self._on_exit, button - count, on)

    def begin(self, signal: int, button: int) -> None:
        self.exit[signal] = button
        self._mark_exit(button, 1)

    def finish(self, signal: int, first: int, clear: bool) -> None:
        """Every block is locked."""
        self.first[signal] = first
        self._relays.set(signal, _GSR, clear and not self.bits[signal] & _NR)
        self.select(signal, False)
        self.queue.put(signal)

    def wants_to_clear(self, signal: int) -> bool:
        return bool(self.bits[signal] & _GSR)

    def pulled(self, signal: int) -> bool:
        return bool(self.bits[signal] & _NR)

    def reopen(self, signal: int) -> None:
        self._timers.stop(self.timer + signal)
        self._relays.set(signal, _NR | _AJR | _TASR | _RAN_IN, False)
        self._relays.set(signal, _GSR, True)
        self.queue.put(signal)

    def close(self, signal: int) -> None:
        """The gate shuts from the queue, after the cabs: a train that has passed is seen to."""
        self._relays.set(signal, _GSR, False)
        self.queue.put(signal)

    def pull(self, signal: int) -> None:
        self.setting.overtake(signal)
        if self.bits[signal] & _SR:
            self.desk.reset()
        if self.exit[signal] != NONE:
            self._relays.set(signal, _NR, True)
            self.close(signal)

    def admits(self, signal: int) -> bool:
        return bool(self.bits[signal] & (_UCR | _ALSR))

    def entered(self, signal: int, proved: bool) -> None:
        if self.bits[signal] & _NR:
            self.bits[signal] |= _RAN_IN
        if proved:
            self._relays.set(signal, _TASR, True)
        self.close(signal)

    def lamp(self, signal: int, lit: int) -> None:
        self.unlit[signal] = not lit
        entrance = self.blocks.owner[self.paths.at[signal] >> 1]
        if entrance != NONE:
            self.queue.put(entrance)

    def occupied(self, blocks: "tuple[int, ...] | None") -> int:
        """The first of these that is not clear, or NONE."""
        for block in blocks or ():
            if self._state[block] or self._entered[block] or block in self._obstructed:
                return block
        return NONE

    def give_up(self, signal: int, fate: int) -> None:
        """Free the entrance, and leave its blocks to their fate."""
        self._timers.stop(self.timer + signal)
        self._signals.set_gate(signal, SIGNAL)
        self.blocks.let_go(self.first[signal], fate)
        self._mark_exit(self.exit[signal], 0)
        self.exit[signal] = self.first[signal] = NONE
        self._relays.set(signal, 255, False)
        self.select(signal, False)

    def _evaluate(self, signal: int) -> None:
        button, first, relays = self.exit[signal], self.first[signal], self._relays
        if first == NONE:
            return
        dark = button < len(self.unlit) and self.unlit[button]
        fit = not (self.unfit[signal] or dark) and self.occupied(self.overlaps[button]) == NONE
        relays.set(signal, _UCR, fit)
        clear = fit and self.bits[signal] & _GSR
        if clear:
            relays.set(signal, _ALSR, True)
        self._signals.set_gate(signal, FREE if clear else SIGNAL)
        if self.blocks.bits[first] & ONLY and not self.blocks.mark[first]:
            relays.set(signal, _TASR, False)  # it only flickered, or the train drew back
        bits = self.bits[signal]
        if bits & _TASR:
            if bits & _NR or self._table["auto"][signal]:
                self.give_up(signal, RELEASING)
        elif bits & _NR:
            self._cancel(signal)

    def _train_in(self, signal: int) -> bool:
        first = self.first[signal]
        cab_in = self.bits[signal] & _ALSR and self._entered[first]
        return bool(self.blocks.mark[first] or cab_in)

    def _cancel(self, signal: int) -> None:
        bits, approach = self.bits[signal], self._table["approach"][signal]
        if self._train_in(signal):
            self.bits[signal] |= _RAN_IN
        elif not bits & _ALSR or (
            approach and not bits & _RAN_IN and self.occupied(approach) == NONE
        ):
            self.give_up(signal, DROPPED)
        elif not bits & _AJR:
            self._relays.set(signal, _AJR, True)
            self._timers.start(self.timer + signal, self._table["release"][signal])

    def _time_up(self, signal: int) -> None:
        self._relays.set(signal, _AJR, False)
        if not self._train_in(signal):
            self.give_up(signal, DROPPED)
