"""What each pin key is, in the words of the wiring sheet."""

from dataclasses import dataclass

from blockpost_host.wiring import circuits as c


@dataclass(frozen=True)
class Meaning:
    words: str
    circuit: c.Circuit
    places: tuple[str, ...] = ()  # for a key of several pins, unless they go by cab
    luxury: bool = False  # the console does its job too, so it is not worth a chain of chips
    optional: bool = False  # many never use it, so it is given only on request
    singular: bool = False  # one object's having it is no reason for another to


_ENDS = ("west end", "east end")
_LEGS = ("normal", "reverse")
_COLOURS = ("red", "yellow", "green")
_ROUTE_SET = {
    "train": "train route",
    "shunt": "shunt route",
    "reset": "selection reset",
    "cancel": "group cancel",
    "close": "signal close",
    "auxiliary": "auxiliary",
    "nosignal": "route without signal",
    "alternative": "alternative route",
    "unlock": "emergency route release",
}
_LIT = {key: words for key, words in _ROUTE_SET.items() if key != "reset"} | {
    "odd": "odd direction",
    "even": "even direction",
}

MEANINGS = {
    "cab": {
        "throttle": Meaning("speed knob", c.KNOB),
        "pwm": Meaning("motor driver enable (PWM)", c.BRIDGE),
        "polarity": Meaning("direction output, on for west", c.BRIDGE),
        "bridge": Meaning("motor driver input", c.BRIDGE, ("east (IN1)", "west (IN2)")),
        "limits": Meaning("power pack limit relay", c.RELAY, ("creep", "slow", "max")),
        "direction": Meaning("direction switch, on for west", c.SWITCH),
        "forestall": Meaning("forestall button", c.BUTTON),
        "start": Meaning("start button", c.BUTTON),
        "release": Meaning("release button", c.BUTTON, luxury=True),
        "reset": Meaning("alarm reset button", c.BUTTON, luxury=True),
        "switching": Meaning("switch, on for switching", c.SWITCH, optional=True),
        "uncouple": Meaning("uncouple button", c.BUTTON, optional=True),
        "whole": Meaning("button that says the train is whole", c.BUTTON, optional=True),
        "advance": Meaning("advance button", c.BUTTON, optional=True),
        "overload": Meaning("short-circuit signal", c.FAULT, optional=True),
        "alarm": Meaning("alarm buzzer", c.BUZZER, luxury=True),
        "lamps": Meaning("cab signal lamp", c.LAMP, _COLOURS, luxury=True),
    },
    "block": {
        "detector": Meaning("detector", c.DETECTOR),
        "relays": Meaning("cab relay", c.CAB_RELAY),
        "tree": Meaning("relay tree", c.TREE_RELAY),
        "feed": Meaning("relay between the tree and the rails", c.CAB_RELAY),
        "connect": Meaning("latching relay, connect coil", c.LATCH_COIL),
        "disconnect": Meaning("latching relay, disconnect coil", c.LATCH_COIL),
        "polarity": Meaning("polarity relay", c.REVERSER),
        "stop": Meaning("stopping sensor", c.SENSOR, _ENDS),
        "gap": Meaning("gap sensor", c.SENSOR, _ENDS),
        "button": Meaning("button that picks this start block", c.BUTTON, luxury=True),
        "obstructed": Meaning(
            "switch of a lift-out bridge or door", c.GATE, optional=True, singular=True
        ),
        "occupied": Meaning("panel lamp, lit when occupied", c.LAMP),
        "powered": Meaning("panel lamp, lit when a cab is connected", c.LAMP),
        "route": Meaning("panel lamp, lit when in a route", c.LAMP),
    },
    "turnout": {
        "motor": Meaning("stall motor", c.MOTOR, _LEGS),
        "coils": Meaning("solenoid coil", c.SOLENOIDS, _LEGS),
        "servo": Meaning("servo signal", c.SERVO),
        "frog": Meaning("frog relay, on for reverse", c.RELAY),
        "contacts": Meaning("position contact", c.CONTACT, _LEGS),
        "lever": Meaning("lever, on for reverse", c.SWITCH),
        "lamps": Meaning("position lamp", c.LAMP, _LEGS, luxury=True),
    },
    "signal": {
        "lamps": Meaning("signal lamp", c.LAMP, _COLOURS),
        "bicolour": Meaning("two-colour signal LED", c.BICOLOUR, ("red", "green")),
        "pixel": Meaning("signal head of one colour LED", c.PIXEL),
        "button": Meaning("route button", c.BUTTON),
        "pull": Meaning("route button's pull contact", c.BUTTON),
        "button_lamp": Meaning("route button lamp", c.LAMP),
        "proved": Meaning("lamp proving, on while lit", c.PROVER),
    },
    "exit": {
        "button": Meaning("route button", c.BUTTON),
        "button_lamp": Meaning("route button lamp", c.LAMP),
    },
    "autoswitch": {
        "reverse": Meaning("crew's reverse button", c.BUTTON),
        "normal": Meaning("crew's normal button", c.BUTTON),
        "door": Meaning("door switch, on while closed", c.SWITCH),
        "indicator": Meaning("points indicator", c.LAMP, _LEGS),
    },
    "lock": {
        "padlock": Meaning("padlock switch, on while in place", c.SWITCH),
        "mate_padlock": Meaning("far end's padlock switch, on while in place", c.SWITCH),
        "test": Meaning("test button", c.BUTTON),
        "pedal": Meaning("pedal", c.BUTTON),
        "emergency": Meaning("emergency release", c.SWITCH),
        "west_light": Meaning("west approach light", c.LAMP),
        "east_light": Meaning("east approach light", c.LAMP),
        "time_light": Meaning("time light", c.LAMP),
        "alarm_light": Meaning("emergency release light", c.LAMP),
    },
    "system": {
        "stop": Meaning("button that stops every train", c.BUTTON, luxury=True),
        "resume": Meaning("button that lets trains go on", c.BUTTON, luxury=True),
        "park": Meaning("button that parks every train", c.BUTTON, optional=True),
        "onsight": Meaning("button held to throw a turnout on sight", c.BUTTON, optional=True),
        "alarm": Meaning("bell for any cab's alarm", c.BUZZER, luxury=True),
        "timing": Meaning("timing lamp", c.LAMP, luxury=True),
        **{key: Meaning(f"{words} button", c.BUTTON) for key, words in _ROUTE_SET.items()},
        **{f"{key}_lamp": Meaning(f"{words} lamp", c.LAMP) for key, words in _LIT.items()},
    },
}


def meaning(kind: str, key: str) -> Meaning:
    return MEANINGS[kind][key]
