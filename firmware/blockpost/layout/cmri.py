"""What the types of C/MRI node share. A node's pins are its inputs, then its outputs."""

from blockpost.errors import Mistake
from blockpost.layout.named import read_named
from blockpost.layout.uses import is_lamp, outputs_on
from blockpost.layout.values import CHOICE, NAME, NUMBER, REQUIRED
from blockpost.layout.wiring import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from blockpost.layout.build import Builder
    from blockpost.layout.wiring import Chip, Wiring

NODE_KEYS = (
    ("bus", NAME, REQUIRED, "bus"),
    ("address", NUMBER, 0, (0, 127)),
    ("delay_us", NUMBER, 0, (0, 20_000)),
    ("initialise", CHOICE, 1, ("no", "yes")),
    ("optional", CHOICE, 0, ("no", "yes")),
)
_COILS = ("coils", "connect", "disconnect")
_FEED_KEYS = ("relays", "tree", "feed", "polarity")
_KEEPS = "a node that stops hearing keeps its outputs"


def define(
    builder: "Builder", settings: "dict[str, Any]", letter: str, rest: bytes, ins: int, outs: int
) -> int:
    """Note the data of its initialisation, and its sizes in bytes. Returns its number of pins."""
    for chip in builder.plan.wiring.chips:
        other = chip.settings
        if "definition" in other and all(other[k] == settings[k] for k in ("bus", "address")):
            raise Mistake(f"chip {chip.name} already has address={other['address']} on this bus")
    delay = (settings["delay_us"] + 9) // 10
    settings["definition"] = bytes((ord(letter), delay >> 8, delay & 0xFF)) + rest
    settings["input_bytes"], settings["output_bytes"] = ins, outs
    settings["plan"] = builder.plan  # until `check_uses` has had it
    return 8 * (ins + outs)


def check_pin(builder: "Builder", chip: "Chip", pin: int, role: int) -> None:
    inputs = 8 * chip.settings.get("input_bytes", 0)
    if "definition" in chip.settings and (role == IN) != (pin < inputs):
        what, first, end = ("input", 0, inputs) if role == IN else ("output", inputs, chip.count)
        fit = f"use {chip.name}.{first} to {chip.name}.{end - 1}" if end > first else "it has none"
        raise Mistake(f"{chip.name}.{pin} is not an {what}; {fit}")


def check_uses(wiring: "Wiring", chip: "Chip") -> "Iterator[tuple[int, str]]":
    plan = chip.settings.pop("plan")
    seen = set()
    for kind, key, place, lead in outputs_on(wiring, chip):
        if is_lamp(key):
            continue
        use, cause = f"{key}={wiring.lead_name(lead)}", ""
        code = read_named(plan, wiring.outputs[place][0])[1] if kind == "output" else ""
        if key in _COILS or code in ("ct", "dt"):
            cause = f"{use} could burn its coil, as {_KEEPS}; put it on the controller's own chips"
        elif kind == "cab":
            cause = f"{use} could not be cut, as {_KEEPS}; put it on the controller's own chips"
        elif lead & 1:
            cause = f"{use} would be on at power-up, when a node's bits are 0; take off the !"
        elif kind == "block":
            block = place * len(plan.blocks) // len(wiring.leads[kind, key])
            if block not in seen and not _together(wiring, chip, block, len(plan.blocks)):
                cause = f"{plan.blocks.label(block)} has relays on {chip.name} and elsewhere, "
                cause += "so a lost frame could join two cabs; put them all on one node"
            seen.add(block)
        if cause:
            yield lead >> 1, cause


def _together(wiring: "Wiring", chip: "Chip", block: int, count: int) -> bool:
    for key in _FEED_KEYS + _COILS:
        leads = wiring.get("block", key) or ()
        width = len(leads) // count
        for lead in leads[block * width : (block + 1) * width]:
            if lead >= 0 and not 0 <= (lead >> 1) - chip.first < chip.count:
                return False
    return True
