"""Times an edge at an input until PWM falls, on a busy board and at the worst moment.

The panel is attached as the trains run, and routes are being set.
Each edge comes just after the inputs were read, in a scan that goes on to collect garbage. If any
other scan was longer, the difference is added.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import cycle
from pathlib import Path

from blockpost_host.bench.railroad import CABS, layout_lines, way
from blockpost_host.bench.rig import Rig
from blockpost_host.errors import Failure

_BLOCKS = 64
_FLAG_GPIO = 22
_STOP = "wire system stop=!GP11"
_ATTACHING = ("watch", "config", "show cab 1", "throttle 1 off", "why cab 1", "why signal H0")
_MPH = 17  # over the limit at yellow
_CLEAR_MS = 5100
_STALL_US = 20_000  # only a collection takes this long
_PATIENCE_US = 20e6
_ALL = range(CABS)


class _Evening:
    def __init__(self, uf2: Path) -> None:
        self.rig = rig = Rig(uf2, [*layout_lines(_BLOCKS), _STOP])
        self.ways = [way(station, _BLOCKS) for station in _ALL]
        self.longest_us = 0.0  # of the scans since the trains began to move
        self.after_us: dict[str, float] = {}  # by cause: from the end of the stall to the last fall
        self._duty = [0.0] * CABS
        self._fell: dict[int, float] = {}
        self._replies = 0  # that are awaited
        self._chatter = cycle(self._panel_commands())
        for cab in _ALL:
            rig.harness.load(rig.harness.leads("cab", cab, "pwm")[0], partial(self._pwm, cab))
        self.enter(0)
        rig.board.drive(_FLAG_GPIO, 0)
        rig.call(f"timing({_FLAG_GPIO})", "ready")
        rig.command("echo off")
        self.pass_time(_CLEAR_MS)
        for cab, blocks in enumerate(self.ways):
            rig.command(f"start {cab + 1} {blocks[0]} east")
        self.pass_time(40, 60)
        self.longest_us = 0
        for cab in _ALL:
            rig.harness.work("cab", cab, "throttle", str(_MPH))

    def _pwm(self, cab: int, duty: float) -> None:
        if duty < self._duty[cab]:
            self._fell.setdefault(cab, self.rig.chip.now_us)
        self._duty[cab] = duty

    def _panel_commands(self) -> Iterator[str]:
        """The sidings' routes can be set once the trains have left the line."""
        for n in _ALL:
            yield from (f"route SE{n} H{(n + 1) % CABS}", f"show cab {n + 1}", f"pull SE{n}")
            yield from (f"show signal SE{n}", "show system")

    def _note_scans(self) -> None:
        self.longest_us = max([self.longest_us, *self.rig.scan_times()])

    def pass_time(self, *steps_ms: int) -> None:
        for step_ms in steps_ms:
            self.rig.skip(step_ms)
            self._drain()

    def _drain(self) -> None:
        quiet = 0
        while quiet < 2:
            self.rig.run(3)
            times = self.rig.scan_times()
            self.longest_us = max([self.longest_us, *times])
            quiet = quiet + 1 if len(times) > 3 else 0

    def speed_up(self) -> None:
        self.pass_time(0, *[100] * (_MPH + 1))

    def attach_panel(self) -> None:
        for line in _ATTACHING:
            self.rig.command(line)

    def set_routes(self) -> None:
        for n in _ALL:
            self.rig.command(f"route H{n} ME{n}")
        self._drain()

    def enter(self, step: int, cabs: Iterable[int] = _ALL) -> None:
        for cab in cabs:
            self.rig.occupy(self.ways[cab][step], True)

    def leave(self, step: int) -> None:
        for blocks in self.ways:
            self.rig.occupy(blocks[step], False)
        self.pass_time(0, _CLEAR_MS, 60, 40)

    def _talk(self) -> None:
        """As the panel does, send the next command once the last is answered."""
        usb = self.rig.chip.usb
        *lines, rest = usb.read().split(b"\r\n")
        usb.received[:0] = rest
        self._replies -= sum(line == b"ok" or line.startswith(b"error: ") for line in lines)
        if not self._replies:
            usb.write(next(self._chatter).encode() + b"\r")
            self._replies = 1

    def _talk_until(self, done: Callable[[], bool], cause: str) -> None:
        chip = self.rig.chip
        deadline = chip.now_us + _PATIENCE_US
        while not done():
            if chip.now_us > deadline:
                raise Failure(f"the benchmark waited in vain for {cause}")
            self._talk()
            chip.run_us(500)

    def trial(self, cause: str, edges: Callable[[], None], cabs: Iterable[int] = _ALL) -> None:
        rig = self.rig
        self._talk_until(lambda: rig.chip.now_us - rig.scan_began_us > _STALL_US, "a collection")
        self._note_scans()
        began = rig.scan_began_us
        self._fell.clear()
        edges()
        self._talk_until(lambda: rig.scan_began_us > began, "a scan")
        ended = rig.scan_began_us
        self._talk_until(lambda: self._fell.keys() >= set(cabs), "braking at " + cause)
        self.after_us[cause] = max(self._fell[cab] for cab in cabs) - ended
        while self._replies:
            line = rig.chip.until(b"\r\n")
            self._replies -= line == b"ok\r\n" or line.startswith(b"error: ")
        self.pass_time(0, 40, 60)


def measure_braking(uf2: Path) -> dict[str, int]:
    """By cause."""
    evening = _Evening(uf2)
    rig = evening.rig

    def stop_while_crossing() -> None:
        evening.enter(1)
        rig.harness.work("system", 0, "stop", "on")

    evening.speed_up()
    evening.attach_panel()
    evening.set_routes()
    evening.trial("the stop button", stop_while_crossing)
    rig.harness.work("system", 0, "stop", "off")
    evening.leave(0)
    rig.command("resume")
    evening.speed_up()
    evening.trial("yellow", partial(evening.enter, 2))
    evening.leave(1)
    evening.pass_time(100, 100)
    evening.trial("red", partial(evening.enter, 3))
    return {cause: round(evening.longest_us + us) for cause, us in evening.after_us.items()}
