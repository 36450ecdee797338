"""How commissioning works each kind of output, and what it says of it."""

from blockpost.compat import const
from blockpost.errors import Refused
from blockpost.layout.plan import LEGS, SIDES
from blockpost.layout.table import NONE
from blockpost.layout.uses import is_lamp
from blockpost.layout.wiring import IN, OUT, PIXEL, PWM
from blockpost.logic.occupancy import CLEAR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from blockpost.io.scan import Io

    Step = tuple[str, int, str, int]  # kind, object, key, and which of its pins or positions

KINDS = ("cab", "block", "turnout", "signal", "exit", "autoswitch", "lock", "system", "output")
POWER_MS = const(3000)
_DROP_MS = const(100)  # every relay has moved by then
_FRAME_MS = const(20)
_COLOURS = ("red", "yellow", "green")
_CAB_RELAYS = ("relays", "connect", "feed")
_PER_CAB = _CAB_RELAYS + ("disconnect",)
_MACHINES = ("motor", "coils", "servo")
# The names of a key's pins. Any other pair is normal, reverse.
_PARTS = {
    "bicolour": ("red", "green"),
    "pixel": _COLOURS,
    "bridge": ("east", "west"),
    "limits": ("creep", "slow", "max"),
    "stop": SIDES,
    "gap": SIDES,
}
_RELAY = "the relay board's supply and ground; if it is on at rest, add or take off the !"
_POWER = "the track supply, the motor driver or power pack, and the grounds"
_MACHINE = "the machine's supply and driver; if it goes the wrong way, swap "
# By key: what should happen, and what to check.
_ADVICE = {
    "relays": ("This relay alone should close; commission power feeds the block", _RELAY),
    "feed": ("The tree should pick this cab, then the feed close; commission power feeds the block",
             "the order of the tree's pins, low bit first, and " + _RELAY),
    "connect": ("The relay should latch closed; commission power feeds the block",
                "that connect= and disconnect= are not swapped, and the coils' supply"),
    "disconnect": ("The relay should latch closed, and open a second later",
                   "its reset coil: until it opens, two cabs can meet on this block"),
    "pwm": ("Nothing yet: commission power should put a low voltage on the cab's output", _POWER),
    "limits": ("Nothing yet: commission power should close this relay", _POWER),
    "bridge": ("Nothing yet: commission power should drive the cab's output this way", _POWER),
    "motor": ("The points should move over", _MACHINE + "the two pins"),
    "coils": ("The points should snap over", _MACHINE + "the two pins"),
    "servo": ("The points should move over", _MACHINE + "normal_us= and reverse_us="),
    "pixel": ("It should show this colour",
              "that DIN faces the Pico; if red and green are swapped, change the chip's order="),
}  # fmt: skip
_LAMP = ("It should be on", "its polarity and resistor; if it is on at rest, add or take off the !")


def _count(io: "Io", kind: str) -> int:
    return 1 if kind == "system" else len(io.railroad.plan.table(kind))


def _label(io: "Io", step: "Step", width: int, leads: "Sequence[int]") -> str:
    kind, index, key, part = step
    plan = io.railroad.plan
    words = [kind if kind == "system" else plan.table(kind).label(index), key]
    if kind == "block" and key in _PER_CAB:
        words.append("for " + plan.cabs.label(part))
    elif width > 1:
        names = _PARTS.get(key) or (LEGS if width == 2 else _COLOURS if width == 3 else ())
        words.append(names[part] if part < len(names) else str(part + 1))
    return f"{' '.join(words)} ({','.join([io.wiring.lead_name(lead) for lead in leads])})"


def label_of(io: "Io", kind: str, key: str, place: int) -> str:
    """The object, key and pin of one lead."""
    leads = io.wiring.leads[kind, key]
    width = len(leads) // _count(io, kind)
    return _label(io, (kind, place // width, key, place % width), width, [leads[place]])


class Trials:
    """Each trial starts from `rest`, so only one thing is ever on."""

    def __init__(self, io: "Io") -> None:
        self._io = io
        self._plan = io.railroad.plan
        self._set = io.outputs.set
        self._unlatch = NONE  # the reset coil of a relay that has been latched closed
        self._recharge_ms = 0

    def is_input(self, lead: int) -> bool:
        return lead != NONE and self._io.wiring.roles[lead >> 1] == IN

    def _leads(self, kind: str, index: int, key: str) -> "list[int]":
        """Empty if the object does not have the key wired."""
        wiring = self._io.wiring
        if kind == "output":
            name = self._plan.table(kind).names[index]
            return [lead for wired, lead in wiring.outputs if wired == name]
        leads = wiring.get(kind, key) or ()
        width = len(leads) // _count(self._io, kind)
        own = list(leads[index * width : (index + 1) * width])
        return own if own and max(own) != NONE else []

    def _parts(self, kind: str, index: int, key: str) -> "Sequence[int]":
        leads = self._leads(kind, index, key)
        if not leads or self._io.wiring.roles[max(leads) >> 1] not in (OUT, PWM, PIXEL):
            return ()
        if key == "tree" or (key == "feed" and not self._leads(kind, index, "tree")):
            return ()  # the tree is tried with its feed, once for each cab
        if key == "feed" or key == "pixel":
            return range(len(self._plan.cabs if key == "feed" else _COLOURS))
        if key == "servo":
            leads = leads * 2
        parts = [part for part, lead in enumerate(leads) if lead != NONE]
        return parts[::-1] if key in _MACHINES else parts  # a turnout is left normal

    def steps(self) -> "Iterator[Step]":
        for kind in KINDS:
            keys = sorted([key for wired, key in self._io.wiring.leads if wired == kind])
            for index in range(_count(self._io, kind)):
                for key in ["pin"] if kind == "output" else keys:
                    for part in self._parts(kind, index, key):
                        yield kind, index, key, part

    def _pins(self, step: "Step") -> "list[int]":
        kind, index, key, part = step
        leads = self._leads(kind, index, key)
        if key == "feed":
            return self._leads(kind, index, "tree") + leads
        return leads if len(leads) == 1 or kind == "output" else [leads[part]]

    def label(self, step: "Step") -> str:
        kind, index, key, _ = step
        width = 1 if kind == "output" else len(self._leads(kind, index, key))
        return _label(self._io, step, {"servo": 2, "pixel": 3}.get(key, width), self._pins(step))

    def advice(self, step: "Step") -> "tuple[str, str]":
        kind, _, key, _ = step
        if kind == "output":
            return "It should be on for a moment", _RELAY
        return _ADVICE.get(key) or (_LAMP if is_lamp(key) else ("The relay should close", _RELAY))

    def _failed(self, leads: "list[int]") -> str:
        for lead in leads:
            driver = self._io.driver_of(lead)[0]
            if driver.failed:
                return f"chip {driver.chip.name} does not answer"
        return ""

    def hindrance(self, step: "Step") -> str:
        """Why it must not be worked now; nothing if it may."""
        kind, index, key, _ = step
        io, railroad = self._io, self._io.railroad
        if kind == "output":
            return self._failed(self._pins(step))
        if kind == "block" and key in _PER_CAB:  # a silent chip may be holding another cab's relay
            leads = [lead for each in _PER_CAB for lead in self._leads(kind, index, each)]
            return self._failed(leads + self._pins(step))
        if key not in _MACHINES:
            return self._failed(self._pins(step))
        block = railroad.turnouts.block_of(index)
        detector = self._leads("block", block, "detector")
        cause = self._failed(self._pins(step) + detector)
        unproved = railroad.occupancy.blind[block] and railroad.occupancy.state[block] != CLEAR
        if not cause and (unproved or io.inputs.is_on(detector[0])):
            return f"it lies in {self._plan.blocks.label(block)}, which is occupied"
        return cause or ("it is isolated" if railroad.turnouts.isolated[index] else "")

    def cab_of(self, step: "Step") -> int:
        """The cab that `commission power` would turn on."""
        kind, index, key, part = step
        if kind == "block" and key in _CAB_RELAYS:
            cab = part
        elif kind == "cab" and not is_lamp(key):
            cab = index
        else:
            raise Refused("power is for a cab's outputs, and for a block's cab relays")
        every_pin = [lead for leads in self._io.wiring.leads.values() for lead in leads]
        cause = self._failed([lead for lead in every_pin if lead != NONE])
        if cause:
            raise Refused(cause)
        return cab

    def doubt_turnouts(self) -> None:
        """Flash must not go on vouching for a turnout that a trial may leave in mid-stroke."""
        railroad = self._io.railroad
        railroad.memory.remember("throwing", "trial", True)
        for turnout, feedback in enumerate(self._plan.turnouts["feedback"]):
            if not feedback:
                guess = LEGS[railroad.turnouts.last[turnout]] + "?"
                railroad.memory.remember(railroad.turnouts.key("turnout", turnout), guess, True)

    def _duty(self, lead: int, duty: int) -> None:
        if lead != NONE:
            driver, pin = self._io.driver_of(lead)
            driver.set_duty(pin, 65535 - duty if lead & 1 else duty)

    def rest(self) -> "Iterator[int]":
        io = self._io
        for kind, key in (("cab", "pwm"), ("turnout", "servo")):
            for lead in io.wiring.get(kind, key) or ():
                self._duty(lead, 0)
        io.outputs.make_safe()
        for driver in io.drivers:
            io.outputs.dirty = driver.dirty = True
            if driver.chip.part == "ws2812":
                driver.stop()  # for its resting colours
        yield _DROP_MS + self._recharge_ms
        self._recharge_ms = 0
        yield from self._open_latch()

    def _pulse(self, lead: int, length_ms: int) -> "Iterator[int]":
        self._set(lead, 1)
        yield length_ms
        self._set(lead, 0)
        yield _DROP_MS

    def _open_latch(self) -> "Iterator[int]":
        if self._unlatch != NONE:
            yield from self._pulse(self._unlatch, self._plan.options["pulse"])
            self._unlatch = NONE

    def work(self, step: "Step", powered: bool) -> "Iterator[int]":
        kind, index, key, part = step
        pins, pulse_ms = self._pins(step), self._plan.options["pulse"]
        if key in _MACHINES:
            yield from self._throw(index, key, part, pins[0])
        elif key == "connect" or key == "disconnect":
            self._unlatch = self._leads(kind, index, "disconnect")[part]
            yield from self._pulse(self._leads(kind, index, "connect")[part], pulse_ms)
            if key == "disconnect":
                yield 1000
                yield from self._open_latch()
        elif key == "feed":
            for bit, lead in enumerate(pins[:-1]):
                self._set(lead, part >> bit & 1)
            yield _DROP_MS
            self._set(pins[-1], 1)
        elif kind == "output":  # it may be a coil
            for lead in pins:
                yield from self._pulse(lead, pulse_ms)
        elif key == "pixel":
            strip: Any = self._io.driver_of(pins[0])[0]
            strip.set_colour(self._io.driver_of(pins[0])[1], part)
        elif key not in ("pwm", "limits", "bridge"):
            for place, lead in enumerate(self._leads(kind, index, key)):
                self._set(lead, place == part)
        if powered:
            yield _DROP_MS
            yield from self._power(self.cab_of(step), key, part)

    def _power(self, cab: int, key: str, part: int) -> "Iterator[int]":
        pwm, limits, bridge = (self._leads("cab", cab, k) for k in ("pwm", "limits", "bridge"))
        switched = limits[: part + 1 if key == "limits" else 1]
        switched += bridge[part if key == "bridge" else 0 :][:1]
        for lead in switched:
            self._set(lead, 1)
        # The first point of a curve is where its locomotives start; a plain cab has only the top.
        thousandths = min(self._plan.cabs["curve"][cab][1][1], 200)
        for lead in pwm:
            self._duty(lead, thousandths * 65535 // 1000)
        yield POWER_MS
        for lead in pwm:
            self._duty(lead, 0)
        for lead in switched:
            self._set(lead, 0)

    def _throw(self, turnout: int, key: str, way: int, lead: int) -> "Iterator[int]":
        table, turnouts = self._plan.turnouts, self._io.railroad.turnouts
        was, turnouts.last[turnout] = turnouts.last[turnout], way
        self.doubt_turnouts()
        if key == "servo":
            start, end = (table[LEGS[position] + "_us"][turnout] for position in (was, way))
            frames = table["throw"][turnout] // _FRAME_MS + 1
            for frame in range(frames + 1):
                self._duty(lead, (start + (end - start) * frame // frames) * 65535 // 20_000)
                yield _FRAME_MS
            yield 2 * _DROP_MS
            self._duty(lead, 0)
        elif key == "coils":
            self._recharge_ms = table["recharge"][turnout]
            yield from self._pulse(lead, table["pulse"][turnout])
        else:
            limit = "timeout" if table["feedback"][turnout] else "throw"
            yield from self._pulse(lead, table[limit][turnout])
