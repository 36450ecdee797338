"""What `show` and `why` say of a self-restoring switch."""

from blockpost.compat import once
from blockpost.layout.plan import REVERSE
from blockpost.logic.autoswitches import DOOR, INDICATIONS, RELAYS, RESTORE, RWZR, TEPSR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.logic.railroad import Railroad


def _describe(railroad: "Railroad", index: int) -> "list[tuple[str, str]]":
    switches = railroad.autoswitches
    assert switches
    bits = switches.bits[index]
    pairs = [(name, "up" if bits >> place & 1 else "down") for place, name in enumerate(RELAYS)]
    pairs.append(("indicator", INDICATIONS[switches.indicator(index)]))
    return pairs + [("door", "closed" if bits & DOOR else "open")]


def _why(console: "Console", index: int) -> "Reply":
    railroad = console.railroad
    assert railroad.autoswitches
    plan, bits = railroad.plan, railroad.autoswitches.bits[index]
    table = plan.table("autoswitch")
    if bits & RESTORE:
        text = "restores the switch as soon as that is clear and free"
    elif bits & RWZR and not bits & DOOR:
        text = "proves the switch reverse only with its door closed"
    elif bits & RWZR:
        reverse = railroad.turnouts.position[table["turnout"][index]] == REVERSE
        text = "waits for the train, or the normal button" if reverse else "has called for reverse"
    elif bits & TEPSR:
        text = "waits for the reverse button"
    else:
        text = "waits for a train to stand its time in " + plan.blocks.label(
            table["approach"][index]
        )
    yield table.label(index) + " " + text


@once
def install(console: "Console") -> None:
    console.describers["autoswitch"] = [_describe]
    console.whys["autoswitch"] = _why
