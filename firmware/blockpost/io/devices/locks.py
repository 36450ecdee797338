"""The fascia switches and lights of an electric lock."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.locks import CONTROLS, LIGHTS, PEDAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        self._io = io
        assert io.railroad.locks
        self._locks = locks = io.railroad.locks
        for place, key in enumerate(CONTROLS):
            self._bind(key, 1 << place)
        pedals = io.wiring.get("lock", "pedal")
        for lock in range(len(locks.state)):
            if not pedals or pedals[lock] == NONE:
                locks.control(lock, PEDAL, 1)
        self._lights = [io.wiring.get("lock", key) for key in LIGHTS]
        io.railroad.events.listen("lock", "lights", self._light)

    @once
    def _bind(self, key: str, control: int) -> None:
        self._io.bind("lock", key, lambda lock, on: self._locks.control(lock, control, on))

    def _light(self, lock: int, lights: int) -> None:
        for leads in self._lights:
            if leads:
                self._io.outputs.set(leads[lock], lights & 1)
            lights >>= 1
