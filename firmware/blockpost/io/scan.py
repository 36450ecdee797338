"""Joins the logic to the pins."""

from blockpost.compat import load, once
from blockpost.errors import Refused
from blockpost.io.inputs import Inputs
from blockpost.io.outputs import FLASH_MS, Outputs
from blockpost.layout.table import NONE
from blockpost.layout.wiring import IN, OUT, PWM
from blockpost.marks import OUTSIDE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from blockpost.io.driver import Driver
    from blockpost.logic.railroad import Railroad
    from blockpost.platform import Platform

# The module in `io.devices` that serves the pins of each kind of object.
_DEVICES = (
    ("block", "blocks"),
    ("cab", "cabs"),
    ("turnout", "turnouts"),
    ("signal", "signals"),
    ("system", "system"),
)


class Io:
    @once
    def __init__(self, platform: "Platform", railroad: "Railroad") -> None:
        self.machine = platform.machine
        self.platform = platform
        self.railroad = railroad
        self.wiring = wiring = railroad.plan.wiring
        last_input = max([0] + [pin for pin, role in enumerate(wiring.roles) if role == IN])
        chip = wiring.chip_of(last_input)
        self.inputs = Inputs((chip.first + chip.count + 7) // 8)
        self.outputs = Outputs(len(wiring.roles) // 8)
        self.step = self.inputs.step
        self.now = 0
        self.pollers: list[Callable[[int], None]] = []  # called with the time on every scan
        self.flash_listeners: list[Callable[[int], None]] = []  # for lamps that are not plain pins
        self.on_start: list[Callable[[], None]] = []
        self.on_stop: list[Callable[[], None]] = []
        self._buses: dict[int, Any] = {}
        self._started: list[Driver] = []
        self.drivers: list[Driver] = []
        for chip in wiring.chips:
            driver = load("io.chips." + chip.part).Chip(self, chip)
            self.drivers.append(driver)
            self.outputs.drivers += [driver] * ((chip.count + 7) // 8)
        self._rest_outputs()
        wired = {kind for kind, _ in wiring.leads}
        modules = [module for kind, module in _DEVICES if kind in wired]
        modules += ["named"] if wiring.outputs else []
        modules += railroad.extensions()
        self.devices = {name: load("io.devices." + name).Device(self) for name in modules}

    @once
    def _rest_outputs(self) -> None:
        roles = self.wiring.roles
        for leads in self.wiring.leads.values():
            for lead in leads:
                if lead & 1 and lead != NONE and roles[lead >> 1] == OUT:
                    self.outputs.rest(lead, 0)
        for _, lead in self.wiring.outputs:
            self.outputs.rest(lead, 0)

    def bus(self, index: int) -> "Any":
        if index not in self._buses:
            bus = self.wiring.buses[index]
            self._buses[index] = load("io.buses." + bus["type"]).open_bus(self, bus)
        return self._buses[index]

    def driver_of(self, lead: int) -> "tuple[Driver, int]":
        """A lead's driver, and its pin there."""
        driver = self.outputs.drivers[lead >> 4]
        return driver, (lead >> 1) - driver.chip.first

    @once
    def bind(self, kind: str, key: str, handler: "Callable[[int, int], None]") -> None:
        """Call `handler(place, on)` for each lead of a key; place is index * width + column."""
        for place, lead in enumerate(self.wiring.get(kind, key) or ()):
            if lead != NONE:
                self.inputs.bind(lead, handler, place)

    @once
    def bind_control(self, kind: str, key: str, action: "Callable[[int, int], object]") -> None:
        """As `bind`, but only for a real change, and a refusal goes to the log."""
        leads = self.wiring.get(kind, key) or ()

        def worked(place: int, on: int) -> None:
            faults = self.devices.get("faults")
            found = faults and faults.was_found(leads[place])
            if not (found or self.inputs.priming):
                try:
                    action(place, on)
                except Refused as refusal:
                    self.railroad.events.note(f"{key} refused: {refusal}")

        self.bind(kind, key, worked)

    @once
    def bind_button(self, kind: str, key: str, action: "Callable[[int], object]") -> None:
        self.bind_control(kind, key, lambda place, on: action(place) if on else None)

    def health_changed(self, driver: "Driver") -> None:
        load("io.faults").review(self, driver)

    @once
    def keep_outside(self) -> None:
        """Before `start`: tell the next boot how to put the I2C chips at rest."""
        record = []
        for driver in self.drivers:
            messages, settings = driver.rest_messages(), driver.chip.settings
            if messages:
                record.append([self.wiring.buses[settings["bus"]], settings["address"], messages])
        if record and not self.platform.linux:
            load("outside").keep(self.platform, record)
        else:
            self.platform.files.discard(OUTSIDE)

    @once
    def start(self, buses_idle: "Callable[[], None]" = lambda: None) -> None:
        """`buses_idle` is called once no shift register will be sent to before the first scan."""
        self.outputs.make_safe()
        for driver in self.drivers:
            self._started.append(driver)
            driver.start()
        readers = [driver.read for driver in self.drivers if driver.polled]
        for read in readers:
            read(0)
        buses_idle()
        self.pollers = readers + self.pollers
        self.inputs.prime()
        for hook in self.on_start:
            hook()
        self.on_start = []

    def stop(self) -> None:
        """Make everything safe: the cabs first, and each chip whatever becomes of the others."""
        self.outputs.make_safe()
        steps = list(self.on_stop)
        steps += [driver.stop for driver in self._started if driver.pins(PWM)]
        for remote in (False, True):
            steps += [driver.stop for driver in self._started if driver.remote == remote]
        for step in steps:
            try:
                step()
            except Exception as error:
                self.railroad.events.note(f"an output could not be made safe: {error}")

    def read(self, now: int) -> None:
        self.now = now
        for poll in self.pollers:
            poll(now)
        self.inputs.sample(now)

    def write(self, now: int) -> None:
        outputs = self.outputs
        if (now & FLASH_MS == 0) != outputs.lit:
            outputs.flash()
            for listener in self.flash_listeners:
                listener(outputs.lit)
            for driver in self.drivers:
                if driver.flashers:
                    outputs.dirty = driver.dirty = True
        if outputs.dirty:
            outputs.dirty = False
            for driver in self.drivers:
                if driver.dirty:
                    driver.dirty = False
                    driver.write()

    def idle_ms(self) -> int:
        now = self.now
        if self.inputs.untold or self.outputs.dirty:
            return 0
        idle = self.inputs.idle_ms(now)
        if self.outputs.flashers or self.flash_listeners:
            idle = min(idle, FLASH_MS - now % FLASH_MS)
        for driver in self.drivers:
            idle = min(idle, driver.idle_ms(now))
        return idle
