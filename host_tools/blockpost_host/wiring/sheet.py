"""All that a person needs to solder a wired layout: parts, pins and circuits."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from blockpost.layout.plan import Plan
from blockpost.layout.table import NONE
from blockpost.layout.wiring import PER_CAB
from blockpost_host.wiring import circuits
from blockpost_host.wiring.chips import buffers, hookup, rs485
from blockpost_host.wiring.meanings import meaning
from blockpost_host.wiring.profiles import profile
from blockpost_host.wiring.survey import Slot, Survey, bus_gpios, chip_gpios, is_node, label, shape
from blockpost_host.wiring.wants import Wants

_RULES = (
    "Work with every supply off. No pin may ever see more than 3.3 V.",
    "Join the grounds of the Pico, the chips and the drivers at one point. Never ground a rail.",
    "The Pico's 3V3 (pin 36) gives 300 mA at most; count 4 mA for each lit LED or closed relay."
    " Past that, feed the chips and their loads from a separate 3.3 V regulator.",
    "A pin marked ! is active low. If your part works the other way, add or remove the ! in"
    " the layout file before you turn on track power.",
)
_PICO_POWER = "Ground is on pins 3, 8, 13, 18, 23, 28 and 38, and 3.3 V on pin 36."
_PI_POWER = "Ground is on pins 6, 9, 14, 20, 25, 30, 34 and 39, and 3.3 V on pins 1 and 17."
_SUPPLIES = (
    "regulated supply for the track and the bias",
    "supply for relay coils and other loads",
)
_CAPACITOR = "100 nF capacitor, across the supply of each chip"
_PULL = re.compile(r"([\d.]+ kΩ) from the pin")


class Row(NamedTuple):
    pin: str
    terminal: str
    owner: str
    purpose: str
    circuit: str


@dataclass
class Section:
    title: str
    steps: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


@dataclass
class Sheet:
    title: str
    parts: list[tuple[int, str]]
    sections: list[Section]


class _Use(NamedTuple):
    lead: int
    owner: str
    purpose: str
    circuit: circuits.Circuit

    @property
    def circuit_name(self) -> str:
        return self.circuit.name + ", active low" * (self.lead & 1)

    @property
    def how(self) -> str:
        return self.circuit.low if self.lead & 1 else self.circuit.high


def _purpose(plan: Plan, slot: Slot, place: int) -> str:
    said, width = meaning(slot.kind, slot.key), shape(slot.kind, slot.key)[1]
    if width < 0:
        return f"{said.words}, {plan.cabs.label(place) if width == PER_CAB else f'bit {place}'}"
    return f"{said.words}, {said.places[place]}" if said.places else said.words


def _uses(survey: Survey) -> Iterator[_Use]:
    plan = survey.plan
    for slot, leads in survey.leads.items():
        circuit = meaning(slot.kind, slot.key).circuit
        if circuit is circuits.BRIDGE and Slot("cab", slot.row, "pwm") not in survey.leads:
            circuit = circuits.REVERSER if slot.key == "polarity" else circuits.RELAY
        for place, lead in enumerate(leads):
            if lead != NONE:
                owner = label(plan, slot.kind, slot.row)
                yield _Use(lead, owner, _purpose(plan, slot, place), circuit)
    for name, lead in plan.wiring.outputs:
        yield _Use(lead, f"output {name}", "named signal", circuits.LOAD)
    for key, circuit in (("inputs", circuits.CONTACT_IN), ("outputs", circuits.LOAD)):
        for bit, lead in enumerate(plan.wiring.get("node", key) or (), 1):
            if lead != NONE:
                yield _Use(lead, plan.table("node").label(0), f"{key[:-1]} bit {bit}", circuit)


def _pico_section(plan: Plan) -> tuple[Section, dict[int, str]]:
    """With the rows of buses and chips; also where each GPIO is found."""
    wiring, board = plan.wiring, profile(plan.wiring.board)
    terminals = {gpio: f"pin {pin}" for gpio, pin in board.header.items()}
    shared = [
        (gpio, f"bus {bus['name']}", f"{bus['type'].upper()} {key.upper()}")
        for bus in wiring.buses
        for key, gpio in bus_gpios(bus).items()
    ]
    for chip in wiring.chips:
        for key, gpios in chip_gpios(chip).items():
            for place, gpio in enumerate(gpios):
                shared.append((gpio, f"chip {chip.name}", key + f" {place}" * (len(gpios) > 1)))
    rows = [Row(f"GP{gpio}", terminals[gpio], owner, what, "") for gpio, owner, what in shared]
    steps = [_PI_POWER if wiring.board == "pi" else _PICO_POWER]
    return Section(board.title, steps, rows), terminals


def _left_out(survey: Survey) -> list[str]:
    wants = Wants(survey)
    keys = Counter((kind, key) for kind, row in wants.objects() for key in wants.extras(kind, row))
    listed = ", ".join(f"{kind} {key}" for kind, key in keys)
    return [f"Optional, and not wired: {listed}. --all wires them."] if keys else []


def _for_pi(step: str) -> str:
    step = step.replace("3V3 (pin 36)", "3V3 (pin 1)").replace("AGND (pin 33)", "ground")
    return step.replace("Pico", "Pi")


def make_sheet(survey: Survey, moves: list[str]) -> Sheet:
    plan, wiring = survey.plan, survey.plan.wiring
    pico, terminals = _pico_section(plan)
    parts = Counter({profile(wiring.board).title: 1})
    small: Counter[str] = Counter()
    places = {0: (pico, terminals.__getitem__)}  # by each chip's first pin
    links = []
    for bus in wiring.buses:
        if bus["type"] == "uart":
            part, steps = rs485(bus, node=bool(plan.table("node")))
            links.append(Section(f"Bus {bus['name']}: {part}", steps))
            parts[part] += 1
    for chip in wiring.chips[1:]:
        if chip.part == "node":
            continue
        joined = hookup(wiring, chip)
        title = f"Chip {chip.name}: {joined.count} × {joined.part}"
        places[chip.first] = Section(title, joined.steps), joined.terminal
        parts[joined.part] += joined.count
        small[_CAPACITOR] += joined.count * joined.bare + buffers(chip)
        small["74HC125 buffer"] += buffers(chip)
        small["4.7 kΩ resistor"] += joined.resistors
    hows: dict[str, str] = {}
    bought = set()
    for use in sorted(_uses(survey), key=lambda use: use.lead):
        chip = wiring.chip_of(use.lead >> 1)
        if chip.part == "ws2812":
            use = use._replace(circuit=circuits.PIXEL)
        elif is_node(chip):  # our resistors and voltages do not hold there
            use = use._replace(circuit=circuits.on_node(use.circuit))
        section, terminal = places[chip.first]
        where = terminal((use.lead >> 1) - chip.first)
        name = wiring.lead_name(use.lead)
        section.rows.append(Row(name, where, use.owner, use.purpose, use.circuit_name))
        hows[use.circuit_name] = f"{use.how} {use.circuit.more}".strip()
        small.update(f"{ohms} resistor" for ohms in _PULL.findall(use.how))
        if use.circuit.each_pin or (use.owner, use.circuit) not in bought:
            parts[use.circuit.part] += 1
            bought.add((use.owner, use.circuit))
    parts.update(dict.fromkeys(_SUPPLIES, 1))
    pico.rows.sort(key=lambda row: int(row.pin.lstrip("!GP")))
    sections = [Section("Wires to move", moves)] if moves else []
    sections.append(Section("Before you start", [*_RULES, *_left_out(survey)]))
    steps = [f"{name[0].upper()}{name[1:]}: {how}" for name, how in sorted(hows.items())]
    sections += [Section("Circuits", steps), *(section for section, _ in places.values()), *links]
    if wiring.board == "pi":
        for section in sections:
            section.steps = [_for_pi(step) for step in section.steps]
    listed = [(count, part) for part, count in (parts + small).items()]
    return Sheet(f"Wiring sheet: {plan.title}" if plan.title else "Wiring sheet", listed, sections)
