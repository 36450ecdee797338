"""The circuits that hang on pins: what to buy, and how to join it up."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Circuit:
    name: str
    part: str
    low: str  # how to wire it when the pin is marked !
    high: str  # and when it is not
    active_low: bool = False  # as `blockpost wire` assigns it
    each_pin: bool = True  # else one part serves all the pins that an object has of this circuit
    more: str = ""


_PULL_UP = "10 kΩ from the pin to 3.3 V"
_FIRM_PULL_UP = "4.7 kΩ from the pin to 3.3 V"  # it must beat the pull-down of a Pico in reset
_WEAK_PULL_UP = "47 kΩ from the pin to 3.3 V"
_PULL_DOWN = "10 kΩ from the pin to ground"
# For an input: it must beat the internal pull-up, and be under the 8.2 kΩ of RP2350 erratum E9.
_FIRM_PULL_DOWN = "4.7 kΩ from the pin to ground"
_DRIVER = (
    f"Pin to the driver's input, which is on when low; {_FIRM_PULL_UP} keeps it off at start-up.",
    f"Pin to the driver's input, which is on when high; {_PULL_DOWN} keeps it off at start-up.",
)
_RELAY = (
    f"Use a module that is on when its input is LOW. Pin to the input, and {_FIRM_PULL_UP},"
    " which keeps the relay off at start-up.",
    f"Use a module that is on when its input is HIGH. Pin to the input, and {_PULL_DOWN},"
    " which keeps the relay off at start-up.",
)
_COILS = "Its input side runs on 3.3 V and its coils on their own supply."

DETECTOR = Circuit(
    "detector",
    "block detector with an open-collector or optocoupler output, and bias",
    f"Its output pulls the pin to ground when the block is occupied; {_WEAK_PULL_UP}.",
    f"Its output holds the pin at ground while the block is clear; {_WEAK_PULL_UP}.",
    active_low=True,
    more="It must see a standing train in a disconnected block, which takes a bias supply:"
    " docs/first-oval.md has a circuit.",
)
SENSOR = Circuit(
    "sensor",
    "spot sensor (reed, Hall or optical) with an open-collector output",
    f"It pulls the pin to ground while a train is over it; {_PULL_UP}.",
    f"It holds the pin at ground until a train is over it; {_PULL_UP}.",
    active_low=True,
)
PROVER = Circuit(
    "lamp prover",
    "optocoupler, with its LED in the common lead of the signal's lamps",
    f"Collector to the pin and emitter to ground; {_PULL_UP}.",
    f"Collector to 3.3 V and emitter to the pin; {_FIRM_PULL_DOWN}.",
    active_low=True,
    more="The lamps then need a supply about 1.2 V higher.",
)
BUTTON = Circuit(
    "button",
    "push button",
    f"Normally open, between the pin and ground; {_PULL_UP}.",
    f"Normally closed, between the pin and ground; {_PULL_UP}.",
    active_low=True,
)
SWITCH = Circuit(
    "switch",
    "on-off switch",
    f"Between the pin and ground, closed for on; {_PULL_UP}.",
    f"Between the pin and ground, open for on; {_PULL_UP}.",
    active_low=True,
)
CONTACT = Circuit(
    "contact",
    "changeover contact on the turnout, separate from any that feeds the frog",
    f"Common to ground; each side to its pin, with {_PULL_UP}.",
    f"Each pin is held at ground except in its own position; {_PULL_UP}. A broken wire then"
    " reads as proved, so prefer !.",
    active_low=True,
    each_pin=False,
)
GATE = Circuit(
    "bridge switch",
    "microswitch that a lift-out bridge or door presses when it is fully home",
    f"Between the pin and ground, closed while the track is not there; {_PULL_UP}. A broken wire"
    " then reads as safe, so leave off the !.",
    f"Between the pin and ground, closed only while the track is in place; {_PULL_UP}.",
)
FAULT = Circuit(
    "fault signal",
    "fault output of the H-bridge, or a contact of a circuit breaker",
    f"It pulls the pin to ground on an overload, as most do; {_PULL_UP}.",
    f"It holds the pin at ground except on an overload; {_PULL_UP}.",
    active_low=True,
    more="It must stay on for 10 ms or more, so wire it to the Pico or a 74HC165. Never put"
    " more than 3.3 V on the pin.",
)
KNOB = Circuit(
    "knob",
    "10 kΩ linear potentiometer",
    "Wiper to the pin; the stop end to 3.3 V and the fast end to AGND (pin 33).",
    "Wiper to the pin; the stop end to AGND (pin 33) and the fast end to 3.3 V.",
)
CAB_RELAY = Circuit(
    "cab relay",
    "double-pole relay with its driver, or two channels of a relay module",
    *_RELAY,
    active_low=True,
    more=f"{_COILS} Gap and switch BOTH rails, through normally open contacts: H-bridges"
    " cannot share a common rail.",
)
TREE_RELAY = Circuit(
    "tree relay",
    "rank of double-pole changeover relays (bit 0 has one for each two cabs; each bit halves it)",
    *_RELAY,
    active_low=True,
    more=f"{_COILS} Cabs count from 0 in order of name; a rank at rest passes the lower number.",
)
LATCH_COIL = Circuit(
    "latching coil",
    "coil driver with a flyback diode (two for each twin-coil, double-pole latching relay)",
    *_DRIVER,
)
REVERSER = Circuit(
    "reversing relay",
    "double-pole changeover relay with its driver, or two channels of a relay module",
    *_RELAY,
    active_low=True,
    more=f"{_COILS} Cross its contacts so that it swaps the two rails when on. In a block, it"
    " goes on the rail side of the bias resistors, or its bias would cancel its neighbours'.",
)
RELAY = Circuit("relay", "relay module channel", *_RELAY, active_low=True, more=_COILS)
BRIDGE = Circuit(
    "H-bridge",
    "H-bridge channel (an L298N module has two), with a resettable fuse",
    *_DRIVER,
    each_pin=False,
    more="PWM goes to its enable input, so that its outputs float between pulses. A driver"
    " that brakes instead shorts the detectors' bias, and a standing train vanishes.",
)
LAMP = Circuit(
    "lamp",
    "LED with a 470 Ω resistor",
    "3.3 V through the resistor to the anode; cathode to the pin.",
    "Pin through the resistor to the anode; cathode to ground.",
)
BICOLOUR = Circuit(
    "two-colour LED",
    "red and green three-lead LED with two 470 Ω resistors",
    "Common anode to 3.3 V; each cathode through a resistor to its pin.",
    "Common cathode to ground; each anode through a resistor to its pin.",
    each_pin=False,
)
_IN_STRING = "It is one LED of the string, counted from 0 at the Pico's end."
PIXEL = Circuit("colour LED", "WS2812 LED", _IN_STRING, _IN_STRING)
BUZZER = Circuit("buzzer", "self-sounding buzzer with a transistor to drive it", *_DRIVER)
MOTOR = Circuit(
    "stall motor",
    "stall-motor switch machine with an H-bridge channel (an L293D has two)",
    *_DRIVER,
    each_pin=False,
    more="The motor goes across the two outputs.",
)
SOLENOIDS = Circuit(
    "twin coil",
    "twin-coil switch machine with two logic-level MOSFETs and two flyback diodes",
    *_DRIVER,
    each_pin=False,
    more="Feed the coils from a capacitor discharge unit.",
)
_SERVO = "Give servos their own 5 V supply, with its ground joined to the Pico's."
SERVO = Circuit(
    "servo",
    "hobby servo",
    "Pin through an inverting buffer to the servo's signal lead.",
    "Pin to the servo's signal lead.",
    more=_SERVO,
)
LOAD = Circuit("driver", "transistor or relay driver, to suit the load", *_DRIVER)
CONTACT_IN = Circuit(
    "input",
    "detector, switch or other contact",
    f"It joins the pin to ground to make its bit 1; {_PULL_UP}.",
    f"It joins the pin to ground to make its bit 0; {_PULL_UP}.",
)


def on_node(circuit: Circuit) -> Circuit:
    how = "Wire it as the node's manual says."
    more = circuit.more.removeprefix(_COILS).strip()
    return replace(circuit, name=circuit.name + " on a node", low=how, high=how, more=more)
