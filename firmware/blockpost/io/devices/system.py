"""The stop, resume and park buttons, the alarm bell and the timing lamp."""

from blockpost.compat import load, once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        self._io = io
        # Stop acts even if it is found pressed at power-up.
        stop = railroad.orders.stop_button
        io.bind("system", "stop", stop)
        io.inputs.warn_of(stop, stop)  # ahead of any detectors that changed with it
        io.bind_button("system", "resume", lambda _: railroad.orders.resume())
        io.bind_button("system", "park", lambda _: railroad.taking.park())
        if io.wiring.get("system", "alarm"):
            railroad.events.listen("cab", "alarm", self._ring)
            if railroad.locks:
                railroad.events.listen("lock", "state", self._ring)
                io.on_start.append(lambda: self._ring(0, 0))
        timing = io.wiring.get("system", "timing")
        if timing:
            railroad.events.listen(
                "system", "timing", lambda _, mode: io.outputs.lamp(timing[0], mode)
            )
            io.on_start.append(lambda: io.outputs.lamp(timing[0], railroad.occupancy.lamp))

    def _ring(self, index: int, alarm: int) -> None:
        ringing = any(train.shown_alarm() for train in self._io.railroad.trains.all)
        locks = self._io.railroad.locks
        if locks:
            ringing = ringing or load("logic.locks").EMERGENCY in list(locks.state)
        self._io.outputs.set(self._io.wiring.leads["system", "alarm"][0], ringing)
