"""The buttons of the route panel, and the one selection that may be under way."""

from blockpost.compat import const, once
from blockpost.errors import Refused
from blockpost.layout.plan import WEST
from blockpost.layout.table import NONE
from blockpost.logic.relays import Relays

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from blockpost.logic.core import Core
    from blockpost.logic.routes import Routes

# Each key has the bit of its place. The two bits after them are the direction, odd and even.
KEYS = (
    "shunt",
    "cancel",
    "close",
    "auxiliary",
    "nosignal",
    "alternative",
    "unlock",
    "train",
    "reset",
)
_SHUNT = const(1)
_CANCEL = const(2)
_CLOSE = const(4)
_AUXILIARY = const(8)
_NO_SIGNAL = const(16)
_ALTERNATIVE = const(32)
_UNLOCK = const(64)
_TRAIN = const(128)
_RESET = const(256)
ODD = const(512)
_ALL = const(2047)
FLASHING = const(2)
_LAPSE_MS = const(10_000)


class RouteDesk:
    """A key stays in force until it has been used, or the selection lapses."""

    STATE = ("bits", "selected", "held")
    KEYS = KEYS

    @once
    def __init__(self, core: "Core", routes: "Routes") -> None:
        names = "М ОГ ГКМ ВУ БС alternative unlock П НГ Н Ч"  # noqa: RUF001
        self._relays = Relays(core.events, "system", 1, names)
        self.bits = self._relays.bits
        self.selected = NONE
        self.held = 0  # wired keys that are down, or stuck
        self._plan = core.plan
        self._timers = core.timers
        self._events = core.events
        self._routes = routes
        self._timer = core.timers.add("route_selection", 1, self.reset)
        self._on_desk = core.events.declare("system", "desk", None, False)

    def _set(self, mask: int, on: bool) -> None:
        self._relays.set(0, mask, on)
        self._events.emit(self._on_desk, 0, self.bits[0])
        if self.bits[0]:
            self._timers.start(self._timer, _LAPSE_MS)
        else:
            self._timers.stop(self._timer)

    def reset(self, _: int = 0) -> None:
        if self.selected != NONE and self._routes.button(self.selected) == FLASHING:
            self._routes.select(self.selected, False)
        self.selected = NONE
        self._set(_ALL, False)

    def hold(self, key: int, down: int) -> None:
        self.held = self.held & ~(1 << key) | down << key

    def key(self, key: int) -> None:
        bit = 1 << key
        if bit & (_TRAIN | _SHUNT):
            self._one_at_a_time(NONE)
            self._set((_TRAIN | _SHUNT) ^ bit, False)
        elif bit & (_CANCEL | _CLOSE | _UNLOCK | _RESET):
            self.reset()
        elif bit == _AUXILIARY:
            self._set(_CANCEL | _CLOSE, False)
        self._set(bit, True)
        self._set(_RESET, False)

    def _one_at_a_time(self, signal: int) -> None:
        if self.selected not in (NONE, signal):
            label = self._routes.paths.label(self.selected)
            raise Refused(label + " is selected; press its exit, or reset")

    def entrance(self, button: int) -> int:
        signals = self._plan.signals
        if button >= len(signals) or not signals["controlled"][button]:
            label = self._routes.paths.label(button)
            raise Refused(label + " is not a controlled signal, so no route begins there")
        return button

    def _odd_side(self, block: int) -> int:
        stations, side = self._plan.table("station"), WEST
        for row, blocks in enumerate(stations["blocks"]):
            if (not blocks or block in blocks) and stations["odd"][row] is not None:
                side = stations["odd"][row]
        return side

    def _close(self, button: int) -> None:
        """Closes the route that ends at a button, or failing that the one that begins there."""
        routes = self._routes
        end = routes.paths.at[button]
        signal = routes.blocks.owner[end >> 1]
        if signal == NONE or routes.exit[signal] != routes.paths.stops.get(end):
            signal = button
            if button >= len(routes.exit) or routes.exit[button] == NONE:
                raise Refused("no route ends at " + routes.paths.label(button))
        routes.close(signal)

    def press(self, button: int) -> "Iterator[None]":
        """A job for `RouteSetting.submit`, as is `route`."""
        routes, keys = self._routes, self.bits[0]
        if not (keys | self.held) & _AUXILIARY:
            keys |= self.held & (_CANCEL | _CLOSE | _RESET)
        if keys & _RESET:
            raise Refused("the reset button is held; if it is stuck, press auxiliary first")
        if keys & _UNLOCK:
            yield from routes.setting.unlock(self.entrance(button))
        elif keys & _CANCEL:
            routes.pull(self.entrance(button))
        elif keys & _CLOSE:
            self._close(button)
        elif self.selected != NONE:
            # An entrance pressed twice is no mistake, but may be its own exit round an oval.
            again = button == self.selected
            if not again or (yield from routes.setting.find(button, button, (), 0, False)):
                yield from self.route(self.selected, button)
            return
        elif routes.exit[self.entrance(button)] != NONE:
            yield from routes.setting.clear_again(button)
        else:
            self.selected = button
            routes.select(button, True)
            end = routes.paths.at[button]
            direction = ODD if end & 1 == self._odd_side(end >> 1) else 2 * ODD
            self._set(direction | (0 if (keys | self.held) & _SHUNT else _TRAIN), True)
            return
        self.reset()

    def route(
        self,
        signal: int,
        button: int,
        shunt: bool = False,
        nosignal: bool = False,
        via: "Sequence[int]" = (),
        rank: int = 0,
    ) -> "Iterator[None]":
        """Both presses at once."""
        paths, keys = self._routes.paths, self.bits[0] | self.held
        self._one_at_a_time(self.entrance(signal))
        if paths.at[button] not in paths.stops:
            raise Refused(paths.label(button) + " is not controlled, so no route ends there")
        shunt = shunt or bool(keys & _SHUNT)
        clear = not (nosignal or keys & _NO_SIGNAL)
        rank = rank or int(bool(keys & _ALTERNATIVE))
        yield from self._routes.setting.route(signal, button, shunt, clear, via, rank)
        self.reset()
