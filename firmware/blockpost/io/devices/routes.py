"""The route panel: its buttons and lamps, the route lights, and lamp proving."""

from blockpost.compat import const, once
from blockpost.layout.table import NONE
from blockpost.logic.route_desk import KEYS
from blockpost.logic.rulebook import FLASHING_RED, FLASHING_YELLOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io

_DARK_MS = const(700)  # longer than a flashing lamp is ever out


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        assert railroad.routes and railroad.signals
        self._io = io
        self._routes = routes = railroad.routes
        self._aspect = railroad.signals.aspect
        desk, submit = routes.desk, routes.setting.submit
        count = len(railroad.plan.signals)
        io.bind_button("signal", "button", lambda signal: submit(desk.press(signal)))
        io.bind_button("exit", "button", lambda index: submit(desk.press(count + index)))
        io.bind_button("signal", "pull", routes.pull)
        if io.wiring.get("signal", "proved"):
            self._timer = railroad.timers.add("lamp", count, lambda signal: routes.lamp(signal, 0))
            io.bind("signal", "proved", self._prove)
        self._lamp("signal", "button_lamp", "button")
        self._lamp("exit", "button_lamp", "DR")
        self._lamp("block", "route", "LUR")
        for key in range(len(KEYS)):
            self._key(key)
        self._shown = 0
        railroad.events.listen("system", "desk", self._show_desk)

    @once
    def _lamp(self, kind: str, key: str, topic: str) -> None:
        leads, lamp = self._io.wiring.get(kind, key), self._io.outputs.lamp
        if leads:
            self._io.railroad.events.listen(kind, topic, lambda i, mode: lamp(leads[i], mode))

    @once
    def _key(self, key: int) -> None:
        io, desk = self._io, self._routes.desk

        def worked(_: int, on: int) -> None:
            desk.hold(key, on)
            if on:
                desk.key(key)

        leads = io.wiring.get("system", KEYS[key])
        if leads and leads[0] != NONE:
            io.bind_control("system", KEYS[key], worked)
            io.on_start.append(lambda: desk.hold(key, io.inputs.is_on(leads[0])))

    def _show_desk(self, _: int, bits: int) -> None:
        changed, self._shown = bits ^ self._shown, bits
        for place, name in enumerate(KEYS + ("odd", "even")):
            if changed >> place & 1:
                for lead in self._io.wiring.get("system", name + "_lamp") or ():
                    self._io.outputs.set(lead, bits >> place & 1)

    def _prove(self, signal: int, lit: int) -> None:
        railroad = self._io.railroad
        if not lit and self._aspect[signal] in (FLASHING_RED, FLASHING_YELLOW):
            railroad.timers.start(self._timer + signal, _DARK_MS)
        else:
            railroad.timers.stop(self._timer + signal)
            self._routes.lamp(signal, lit)
