"""Hands out free pins, adding buses and chips as they run short."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count, product

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout.generate import PCA9685_ADDRESSES
from blockpost.layout.kinds.bus import PI_UNITS, unit_of
from blockpost.layout.names import fold
from blockpost.layout.pwm import SERVO_HZ, slice_of
from blockpost.layout.table import NONE
from blockpost.layout.wiring import ADC, IN, OUT, PIXEL, PWM, Chip
from blockpost_host.wiring.profiles import profile
from blockpost_host.wiring.survey import Slot, Survey, bus_gpios, chip_gpios, is_node, shape

_CHAIN_GPIOS = (16, 18, 19, 17, 20, 21)  # late in the order, so chains can be added afterwards
_CHAINS = {IN: "hc165", OUT: "hc595", PIXEL: "ws2812"}
_PINS_EACH = {"hc165": 8, "hc595": 8, "ws2812": 1}
_LONGEST_STRING = 256
_PI_BUSY_GPIOS = (2, 3, 14, 15)  # pulled up hard, or the serial console while Linux starts
_ADS7830_ADDRESSES = range(72, 76)
_SLOWEST_CAB_HZ = 200
# A PCF8574 is high at power-up, so it is given no output unasked.
_EXPANDER_ROLES = {"mcp23017": IN | OUT, "pcf8574": IN}


class NoPins(Exception):
    """The Pico has no pin left for the purpose named."""


@dataclass
class Bank:
    """A chip's pins."""

    name: str
    part: str
    size: int
    free: deque[int]
    purpose: str = ""  # of a PCA9685: `servo` or `pwm`
    statement: str = ""  # of a new chip
    chip: Chip | None = None  # of an old one

    @property
    def count(self) -> int:
        """The `count=` that a chain now needs; 0 for any other chip."""
        return self.size // _PINS_EACH[self.part] if self.part in _PINS_EACH else 0


@dataclass
class Means:
    """What an attempt at wiring may do."""

    chains: bool = False
    pwm_chips: bool = False
    move: bool = False
    remote: tuple[str, ...] = ()  # of `system` and `cab`, those whose controls may go on nodes
    evicted: list[tuple[Slot, int]] = field(default_factory=list)  # slot and place, to rehouse


class Pool:
    def __init__(self, survey: Survey, means: Means) -> None:
        self.means = means
        self._survey = survey
        wiring = survey.plan.wiring
        self._board = board = profile(wiring.board)
        self._users = {
            lead >> 1: (slot, place)
            for slot, leads in survey.leads.items()
            for place, lead in enumerate(leads)
            if lead != NONE
        }
        taken = {*self._users, *(lead >> 1 for _, lead in wiring.outputs)}
        taken.update(gpio for bus in wiring.buses for gpio in bus_gpios(bus).values())
        for chip in wiring.chips:
            taken.update(gpio for gpios in chip_gpios(chip).values() for gpio in gpios)
        self._on_pi = wiring.board == "pi"
        for bus in wiring.buses:
            if self._on_pi and bus["type"] == "spi":
                taken.update(PI_UNITS["spi"][bus["unit"]][1])
        late = {7, 8, 9, 10, 11} if self._on_pi else set(board.analogue)  # buses need them
        self._order = sorted(board.header, key=lambda n: (n in late, n))
        self._free = set(self._order) - taken
        if self._on_pi:
            self._order = [n for n in self._order if n not in _PI_BUSY_GPIOS]
        self._pwm = {
            pin: slot.key
            for pin, (slot, _) in self._users.items()
            if shape(slot.kind, slot.key)[0] == PWM
        }
        self.banks = [self._bank(chip, taken) for chip in wiring.chips[1:]]
        self._buses = {bus["type"]: bus["name"] for bus in reversed(wiring.buses)}
        self._addresses = {
            chip.settings.get("address") for chip in wiring.chips if not is_node(chip)
        }
        self.bus_statements: list[str] = []

    def _bank(self, chip: Chip, taken: set[int]) -> Bank:
        free = deque(n for n in range(chip.count) if chip.first + n not in taken)
        keys = [self._pwm.get(chip.first + n) for n in range(chip.count)]
        hz = chip.settings.get("hz") or 0
        unused = "servo" if hz == SERVO_HZ else "pwm" if hz >= _SLOWEST_CAB_HZ else ""
        purpose = next(filter(None, keys), unused)
        return Bank(chip.name, chip.part, chip.count, free, purpose, chip=chip)

    def _cost(self, gpio: int) -> int | None:
        """0 for a free pin, 1 for one whose user may be moved, None if it cannot be had."""
        if gpio in self._free:
            return 0
        if self.means.move and self.means.chains and gpio in self._users:
            slot = self._users[gpio][0]
            return 1 if shape(slot.kind, slot.key)[0] in (IN, OUT) else None
        return None

    def _seize(self, gpio: int) -> str:
        if gpio in self._free:
            self._free.remove(gpio)
        else:
            self.means.evicted.append(self._users.pop(gpio))
        return f"GP{gpio}"

    def _gpios(self, purpose: str, choices: Iterable[tuple[int, ...]]) -> list[str]:
        """The first of the choices that moves fewest wires."""
        priced: list[tuple[int, int, tuple[int, ...]]] = []
        for choice in choices:
            costs = [self._cost(gpio) for gpio in choice]
            if None not in costs:
                priced.append((sum(filter(None, costs)), len(priced), choice))
        if not priced:
            raise NoPins(purpose)
        return [self._seize(gpio) for gpio in min(priced)[2]]

    def _gpio(self, purpose: str, choices: Iterable[int] | None = None) -> str:
        return self._gpios(purpose, zip(self._order if choices is None else choices))[0]

    def _name(self, kind: str, stem: str) -> str:
        taken = {fold(name) for name in self._survey.plan.table(kind).names}
        taken.update(fold(bank.name) for bank in self.banks if kind == "chip")
        names = (f"{stem}{n if n > 1 else ''}" for n in count(1))
        return next(name for name in names if fold(name) not in taken)

    def bus(self, bus_type: str) -> str:
        if bus_type not in self._buses:
            if bus_type == "spi":
                stem, keys, order = "CHAIN", ["sck", "mosi", "miso"], [*_CHAIN_GPIOS, *self._order]
                places = [[n for n in order if n % 4 == place] for place in (2, 3, 0)]
            else:
                stem, keys = "I2C", ["sda", "scl"]
                places = [[n for n in self._order if n % 2 == place] for place in (0, 1)]
                places = [sorted(gpios, key=lambda n: n not in (14, 15)) for gpios in places]
            choices = (c for c in product(*places) if len({unit_of(bus_type, n) for n in c}) == 1)
            on_pi = [own + selects for own, selects in PI_UNITS[bus_type].values()]
            pins = self._gpios(f"an {bus_type.upper()} bus", on_pi if self._on_pi else choices)
            name = self._buses[bus_type] = self._name("bus", stem)
            pairs = " ".join(f"{key}={pin}" for key, pin in zip(keys, pins, strict=False))
            self.bus_statements.append(f"bus {name} {bus_type} {pairs}")
        return str(self._buses[bus_type])

    def _add(self, stem: str, part: str, size: int, rest: str, purpose: str = "") -> Bank:
        name = self._name("chip", stem)
        self.banks.append(
            Bank(name, part, size, deque(range(size)), purpose, f"chip {name} {rest}")
        )
        return self.banks[-1]

    def _with_room(self, part: str, purpose: str = "") -> Bank | None:
        fit = (b for b in self.banks if (b.part, b.purpose) == (part, purpose) and b.free)
        return next(fit, None)

    def _chain(self, role: int) -> Bank | None:
        part = _CHAINS[role]
        chains = [bank for bank in self.banks if bank.part == part]
        if bank := self._with_room(part):
            return bank
        if chains and (role != PIXEL or chains[-1].size < _LONGEST_STRING):
            return chains[-1]
        if role == PIXEL:
            return self._add("PIXELS", part, 0, f"ws2812 data={self._gpio('the colour LEDs')}")
        if not self.means.chains:
            return None
        rest = f"74{part} bus={self.bus('spi')}"
        for key in ("load",) if role == IN else ("latch", "enable"):
            rest += f" {key}={self._gpio('a shift register', [*_CHAIN_GPIOS, *self._order])}"
        return self._add("IN" if role == IN else "OUT", part, 0, rest)

    def _expander_pin(self, role: int) -> str | None:
        for bank in self.banks:
            part = load("layout.parts." + bank.part)
            if bank.chip and _EXPANDER_ROLES.get(bank.part, 0) & role:
                for pin in bank.free:
                    try:
                        if hasattr(part, "check_pin"):
                            part.check_pin(self._survey.builder, bank.chip, pin, role)
                    except Mistake:
                        continue
                    bank.free.remove(pin)
                    return f"{bank.name}.{pin}"
        return None

    def plain(self, role: int) -> str:
        """A pin for an input, an output or a colour LED."""
        bank = self._chain(role)
        if not bank:
            return self._expander_pin(role) or self._gpio("every input and output")
        if not bank.free:
            bank.free.extend(range(bank.size, bank.size + _PINS_EACH[bank.part]))
            bank.size += _PINS_EACH[bank.part]
        return f"{bank.name}.{bank.free.popleft()}"

    def _address(self, choices: Iterable[int]) -> int:
        address = next((a for a in choices if a not in self._addresses), None)
        if address is None:
            raise NoPins("a second I2C bus, with chips that you declare on it")
        self._addresses.add(address)
        return address

    def analogue(self, waiting: int) -> str:
        """`waiting` counts the knobs that have no pin yet, this one included."""
        bank = self._with_room("mux") or self._with_room("ads7830")
        if not bank and self._on_pi:
            rest = f"ads7830 bus={self.bus('i2c')} address={self._address(_ADS7830_ADDRESSES)}"
            bank = self._add("POTS", "ads7830", 8, rest)
        if not bank:
            usable = [gpio for gpio in self._board.analogue if self._cost(gpio) is not None]
            if len(usable) >= waiting:
                return self._gpio("a throttle", usable)
            knobs = [gpio for gpio in self._board.analogue if gpio in self._users]
            if not usable and knobs and self.means.move:
                signal = self._seize(knobs[-1])
            else:
                signal = self._gpio("a throttle multiplexer", usable)
            bits = 3 if waiting + (not usable) <= 8 else 4
            select = ",".join(self._gpio("a throttle multiplexer") for _ in range(bits))
            bank = self._add("POTS", "mux", 1 << bits, f"mux select={select} signal={signal}")
        return f"{bank.name}.{bank.free.popleft()}"

    def pwm(self, key: str) -> str:
        servo = key == "servo"
        purpose = "servo" if servo else "pwm"
        bank = self._with_room("pca9685", purpose)
        if not bank and not servo and not self.means.pwm_chips and not self._on_pi:
            slow = {slice_of(pin) for pin, use in self._pwm.items() if pin < 32 and use == "servo"}
            fit = [n for n in self._order if n ^ 16 not in self._pwm and slice_of(n) not in slow]
            pin = self._gpio("a cab's PWM", fit)
            self._pwm[int(pin[2:])] = key
            return pin
        if not bank:
            spared = _ADS7830_ADDRESSES if self._on_pi else ()
            address = self._address(a for a in PCA9685_ADDRESSES if a not in spared)
            rest = f"pca9685 bus={self.bus('i2c')} address={address}"
            rest += f" hz={SERVO_HZ}" if servo else ""
            bank = self._add("SERVOS" if servo else "MOTORS", "pca9685", 16, rest, purpose)
        return f"{bank.name}.{bank.free.popleft()}"

    def _spares_a_chain(self) -> bool:
        """When nodes have every other input, the stop button is not worth a shift register."""
        chained = any(bank.part == _CHAINS[IN] for bank in self.banks)
        return bool(self.means.remote and not chained and self._free.intersection(self._order))

    def take(self, slot: Slot, knobs_waiting: int) -> str:
        role = shape(slot.kind, slot.key)[0]
        if role == ADC:
            return self.analogue(knobs_waiting)
        if (slot.kind, slot.key) == ("system", "stop") and self._spares_a_chain():
            return self._gpio("the stop button")
        return self.pwm(slot.key) if role == PWM else self.plain(role)
