"""The wires: joins the pins of the emulated chips to the railroad and to its control panel."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from blockpost.errors import Mistake
from blockpost.layout.names import choose, fold, unknown
from blockpost.layout.plan import BY_FINGER
from blockpost.layout.statement import kind_module
from blockpost.layout.table import NONE
from blockpost.layout.values import thousandths
from blockpost.layout.wiring import ADC, IN
from blockpost_host.emulator.analogue import knob_level
from blockpost_host.emulator.board import Board, Level
from blockpost_host.emulator.bouncing import Contact
from blockpost_host.emulator.chips.model import ChipModel
from blockpost_host.emulator.world import World

_OFF_WORDS = ("off", "open", "normal", "east")
_ON_WORDS = ("on", "closed", "reverse", "west")
# Contacts that are made when all is at rest.
_NORMALLY_ON = {("lock", "padlock"), ("lock", "mate_padlock"), ("autoswitch", "door")}
_NO_BOUNCE = {("block", "detector"), ("block", "stop"), ("block", "gap"), ("cab", "overload")}
_KNOB_SPARE_MS = 2  # beyond one scan a cab: the firmware reads one knob a millisecond
_LOADS = ("relays", "supplies", "machines")  # modules in `loads`, each with `connect(harness)`


@dataclass
class Hands:
    """What people have done, by name, so that it outlasts a change of layout."""

    occupied: set[str] = field(default_factory=set)
    controls: dict[tuple[str, str, str], list[float]] = field(default_factory=dict)


class Harness:
    def __init__(self, board: Board, world: World, hands: Hands) -> None:
        self.board = board
        self.world = world
        self.hands = hands
        self.plan = world.plan
        self.wiring = wiring = world.plan.wiring
        self.forced: dict[int, bool] = {}  # by block: what a faulty detector says, come what may
        self.on_control: list[Callable[[str, int, str], None]] = []
        self.resistors = True  # whether each output has one, to hold it off while it floats
        self._levels: dict[int, Level] = {}
        self._loads: dict[int, list[Callable[[], None]]] = {}
        self._contacts: dict[int, Contact] = {}  # by lead
        board.unplug()
        self.chips: dict[str, ChipModel] = {}
        self._chip_at: list[ChipModel] = []  # by byte
        for chip in wiring.chips:
            module = importlib.import_module("blockpost_host.emulator.chips." + chip.part)
            model = module.Model(board, wiring, chip, partial(self._output, chip.first))
            self.chips[chip.name] = model
            self._chip_at += [model] * ((chip.count + 7) // 8)
        for name in _LOADS:
            importlib.import_module("blockpost_host.emulator.loads." + name).connect(self)
        for kind, key in wiring.leads:
            if self._role(kind, key) in (IN, ADC):
                for index in range(self._count(kind)):
                    self.refresh(kind, index, key)
        world.on_change = self._world_changed

    def _count(self, kind: str) -> int:
        return 1 if kind == "system" else len(self.plan.table(kind))

    def _role(self, kind: str, key: str) -> int:
        return next(int(role) for name, role, _ in kind_module(kind).PINS if name == key)

    def leads(self, kind: str, index: int, key: str) -> list[int]:
        """Empty if the key is not wired for this object."""
        leads = self.wiring.get(kind, key) or ()
        width = len(leads) // max(1, self._count(kind))
        own = list(leads[index * width : (index + 1) * width])
        return own if any(lead != NONE for lead in own) else []

    def _output(self, first: int, pin: int, level: Level) -> None:
        before = self._levels.get(first + pin)
        if level != before:
            self._levels[first + pin] = level
            for load in self._loads.get(first + pin, ()):
                load()

    def on(self, lead: int) -> float:
        """How far an output is on.

        One that floats is held off by its resistor. With none, the Pico's pull-down turns an
        active-low board on, and on another chip we take the worse case.
        """
        level = self._levels.get(lead >> 1)
        if level is None and not self.resistors:
            model, pin = self._pin_of(lead)
            level = model.floating(pin)
            if level is None:
                return 1
        return 0 if level is None else 1 - level if lead & 1 else level

    def _pin_of(self, lead: int) -> tuple[ChipModel, int]:
        model = self._chip_at[lead >> 4]
        return model, (lead >> 1) - model.chip.first

    def pulse_us(self, lead: int) -> float:
        """The width of a PWM output's pulses; 0 if it is steady."""
        duty = self.on(lead)
        model, pin = self._pin_of(lead)
        return 1e6 * duty / model.frequency(pin) if 0 < duty < 1 else 0

    def power_changed(self, blocks: Iterable[int]) -> None:
        """Without a bias supply, a detector sees a train only while the train draws current."""
        if not self.plan.options["bias"]:
            for block in blocks:
                self.refresh("block", block, "detector")
        if self.world.shorted:
            self.refresh_overloads()

    def refresh_overloads(self) -> None:
        for cab in range(len(self.plan.cabs)):
            self.refresh("cab", cab, "overload")

    def _senses(self, block: int) -> bool:
        world = self.world
        return world.detected(block) and bool(self.plan.options["bias"] or world.push(2 * block))

    def load(self, lead: int, changed: Callable[[float], None]) -> None:
        """Call `changed(on)` whenever the output changes."""
        if lead != NONE:
            self._loads.setdefault(lead >> 1, []).append(lambda: changed(self.on(lead)))

    def power_cut(self) -> None:
        self.board.reset()
        for model in self.chips.values():
            model.power_cut()

    def _world_changed(self, key: str, index: int) -> None:
        if key == "contacts":
            self.refresh("turnout", index, key)
        else:
            self.refresh("block", index if key == "detector" else index >> 1, key)

    def _control_key(self, kind: str, index: int, key: str) -> tuple[str, str, str]:
        return kind, "" if kind == "system" else fold(self.plan.table(kind).names[index]), key

    def control(self, kind: str, index: int, key: str, place: int = 0) -> float:
        """Where a person has left a control."""
        values = self.hands.controls.get(self._control_key(kind, index, key))
        return values[place] if values else float((kind, key) in _NORMALLY_ON)

    def forestalling_in(self, block: int) -> bool:
        """Is the button held on a cab that feeds the block?"""
        return any(self.control("cab", cab, "forestall") for cab in self.world.feeds[block].cabs)

    def _input(self, kind: str, index: int, key: str, place: int) -> float:
        world = self.world
        if (kind, key) == ("block", "detector"):
            by_hand = fold(self.plan.blocks.names[index]) in self.hands.occupied
            return self.forced.get(index, by_hand or self._senses(index))
        if (kind, key) == ("turnout", "contacts"):
            return world.points[index].contact == place
        if (kind, key) == ("cab", "throttle"):
            return knob_level(self.control(kind, index, key) / int(self.plan.cabs["top"][index]))
        if (kind, key) == ("cab", "overload") and world.supplies[index].mph and world.shorts(index):
            return True
        sensed = kind == "block" and key in ("stop", "gap") and world.sensed(key, 2 * index + place)
        return sensed or self.control(kind, index, key, place)

    def refresh(self, kind: str, index: int, key: str) -> None:
        """Put an input's present value on its pins."""
        for place, lead in enumerate(self.leads(kind, index, key)):
            if lead != NONE:
                value = self._input(kind, index, key, place)
                model, pin = self._pin_of(lead)
                drive: Callable[[float], None] = partial(model.drive, pin)
                if (kind, key) not in _NO_BOUNCE and self.wiring.roles[lead >> 1] == IN:
                    drive = self._contacts.setdefault(lead, Contact(self.board.clock, drive)).move
                drive(1 - value if lead & 1 else value)

    def retire(self) -> None:
        """Another harness is to have the board."""
        self.world.on_change = lambda key, index: None
        for contact in self._contacts.values():
            contact.unplug()

    def occupy(self, block: int, occupied: bool) -> None:
        name = {fold(self.plan.blocks.names[block])}
        self.hands.occupied = self.hands.occupied | name if occupied else self.hands.occupied - name
        self.refresh("block", block, "detector")

    def work(self, kind: str, index: int, key: str, text: str) -> None:
        """Set a control from its text: on, off, mph for a throttle, or a list for several pins."""
        pins = kind_module(kind).PINS
        controls = [name for name, role, _ in pins if role in (IN, ADC)]
        controls = [name for name in controls if name not in ("detector", "contacts")]
        if key not in controls:
            raise Mistake(unknown(kind + " control", key, controls))
        by_finger = key == "lever" and self.plan.turnouts["hand"][index] == BY_FINGER
        width = len(self.leads(kind, index, key)) or by_finger  # a ground throw needs no wire
        if (kind, key) == ("cab", "throttle"):  # if unwired, the knob of an outside power pack
            values = [thousandths(key, text) / 1000]
            self.board.scan_until = self.board.clock.now + len(self.plan.cabs) + _KNOB_SPARE_MS
        elif not width:
            raise Mistake(f"this {kind} has no {key} wired")
        else:
            words = _OFF_WORDS + _ON_WORDS
            values = [
                choose(word, words, "position") // len(_OFF_WORDS) for word in text.split(",")
            ]
            if len(values) != width:
                raise Mistake(f"{key}= takes {width} positions, with commas between")
        if (kind, key) == ("turnout", "lever") and self.control("system", 0, "onsight"):
            self.world.checkers.look_at(index)
        self.hands.controls[self._control_key(kind, index, key)] = values
        if by_finger:
            self.world.points[index].push(values[0])
        self.refresh(kind, index, key)
        for listener in self.on_control:
            listener(kind, index, key)
