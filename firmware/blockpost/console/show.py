"""`show`: the state of things, as `KIND NAME key=value...`."""

from blockpost import VERSION
from blockpost.compat import once
from blockpost.console.console import arguments
from blockpost.layout.names import choose
from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost.layout.text import quote
from blockpost.logic.archive import PARKING
from blockpost.logic.events import NO_YES, OFF_ON
from blockpost.logic.modes import MODES
from blockpost.logic.occupancy import LAMP
from blockpost.logic.rulebook import ASPECTS, DARK, RED
from blockpost.logic.trains import ALARMS, CARS
from blockpost.logic.turnouts import FAULTS, POSITIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply
    from blockpost.layout.table import Table
    from blockpost.logic.railroad import Railroad

    Pairs = list[tuple[str, str]]


def name_or_none(table: "Table", index: int) -> str:
    return "none" if index == NONE else table.names[index]


def _cab(railroad: "Railroad", index: int) -> "Pairs":
    cab, blocks = railroad.cabs.all[index], railroad.plan.blocks
    train = cab.train
    held = [blocks.names[block] for block in railroad.holds.chain(train.tail)]
    return [
        ("state", "idle" if train.front == NONE else "running"),
        ("direction", SIDES[cab.direction]),
        ("front", name_or_none(blocks, railroad.trains.known_front(train))),
        ("blocks", ",".join(held) or "none"),
        ("aspect", ASPECTS[cab.aspect]),
        ("limit", railroad.cabs.limit_words[cab.limit]),
        ("speed", str(railroad.drive.mph(index))),
        ("alarm", ALARMS[train.shown_alarm()]),
        ("throttle", str(railroad.drive.throttle[index])),
        ("forestall", OFF_ON[cab.forestall]),
        ("moving", NO_YES[cab.moving]),
        ("number", train.number),
        ("class", train.kind),
        ("remote", "off"),  # until `console.remote` is loaded, and says otherwise
        ("switching", OFF_ON[cab.switching != 0]),
        ("mode", MODES[train.mode]),
        ("lead", name_or_none(blocks, train.front)),
        ("cars", CARS[train.leads]),
        ("latched", NO_YES[railroad.drive.latched[index]]),
    ]


def _block(railroad: "Railroad", block: int) -> "Pairs":
    holds = railroad.holds
    return [
        ("occupied", NO_YES[railroad.occupancy.state[block] != 0]),
        ("cab", name_or_none(railroad.plan.cabs, holds.holder[block])),
        ("locked", "no"),  # only routes lock a block, and they say so themselves
        ("heading", "none" if holds.exit[block] == NONE else SIDES[holds.exit[block] & 1]),
        ("detector", OFF_ON[railroad.occupancy.detector[block]]),
        ("flickering", NO_YES[railroad.occupancy.flickering[block]]),
        ("reversed", NO_YES[railroad.feeds.reversed[block]]),
        ("failed", NO_YES[railroad.track.failed[block]]),
        ("stock", NO_YES[railroad.stock.mark[block] != 0]),
        ("parked", name_or_none(railroad.plan.blocks, railroad.roster.parked_in(block))),
        ("obstructed", NO_YES[block in railroad.track.obstructed]),
    ]


def _parked(railroad: "Railroad", front: int) -> str:
    plan = railroad.plan
    cab, _, exits, _, facts = railroad.roster.parked[front]
    blocks = ",".join([plan.blocks.names[end >> 1] for end in exits])
    return (
        f"parked {plan.blocks.names[front]} blocks={blocks} direction={SIDES[exits[-1] & 1]} "
        f"cab={name_or_none(plan.cabs, cab)} "
        + "number={number} class={kind}".format(**dict(facts))
    )


def _turnout(railroad: "Railroad", turnout: int) -> "Pairs":
    turnouts = railroad.turnouts
    wanted = turnouts.wanted[turnout]
    return [
        ("position", POSITIONS[turnouts.position[turnout]]),
        ("locked", NO_YES[bool(turnouts.lock_on(turnout))]),
        ("fault", FAULTS[turnouts.fault[turnout]]),
        ("attempts", str(turnouts.attempts[turnout])),
        ("isolated", NO_YES[turnouts.isolated[turnout]]),
        ("wanted", "none" if wanted == NONE else POSITIONS[wanted]),
    ]


def _signal(railroad: "Railroad", signal: int) -> "Pairs":
    assert railroad.signals
    aspect = railroad.signals.aspect[signal]
    return [
        ("aspect", ASPECTS[aspect]),
        ("clear", NO_YES[DARK < aspect < RED]),
        ("button", "dark"),  # as for a block's lock
        ("route", "none"),
    ]


def _system(railroad: "Railroad", _: int) -> "Pairs":
    return [
        ("layout", quote(railroad.plan.name or "none")),
        ("version", VERSION),
        ("stopped", NO_YES[railroad.cabs.stopped]),
        ("parking", PARKING[railroad.archive.parking]),
        ("timing", LAMP[railroad.occupancy.lamp]),
        ("alarm", OFF_ON[any(train.shown_alarm() for train in railroad.trains.all)]),
        ("wiring", "generated" if railroad.plan.wiring.generated else "given"),
    ]


@once
def install(console: "Console") -> None:
    kinds = {
        "cab": _cab,
        "block": _block,
        "turnout": _turnout,
        "signal": _signal,
        "system": _system,
    }
    for kind, describer in kinds.items():
        console.describers[kind] = [describer]
    # By this a panel learns that the controller has restarted, and is no longer telling it things.
    console.describers["system"].append(
        lambda *_: [("watch", OFF_ON[bool(console.watcher and console.watcher.everything)])]
    )


def _describe(console: "Console", kind: str, index: int) -> "Reply":
    """Where two describers give the same key, the later one has the say.

    The state is read in one step. Wording it takes longer, so the scan runs in between.
    """
    pairs = []
    for describer in console.describers.get(kind, ()):
        pairs += describer(console.railroad, index)
    yield None
    values = dict(pairs)
    words = [kind if kind == "system" else console.railroad.plan.table(kind).label(index)]
    for key, _ in pairs:
        if key in values:
            words.append(key + "=" + values.pop(key))
            if not len(words) % 8:
                yield None
    yield " ".join(words)


def show(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 1, 2, "show KIND [NAME], as in show cab 1")
    railroad = console.railroad
    kinds = tuple(sorted(set(console.describers) | {"wire", "autoswitch", "lock", "parked"}))
    kind = kinds[choose(words[0], kinds, "kind")]
    if kind == "system":
        yield from _describe(console, kind, 0)
    elif kind == "parked":
        fronts = sorted(railroad.roster.parked)
        if words[1:]:
            fronts = [railroad.roster.parked_in(railroad.plan.blocks.need(words[1]))]
        yield from [_parked(railroad, front) for front in fronts if front != NONE]
    elif kind == "wire":
        from blockpost.layout.named import read_named
        from blockpost.logic.named import named_value

        for name in words[1:] or [name for name, _ in railroad.plan.wiring.outputs]:
            cab, code, block = read_named(railroad.plan, name)
            yield f"wire {name} value={OFF_ON[named_value(railroad, cab, code, block)]}"
    else:
        table = railroad.plan.table(kind)
        for index in [table.need(words[1])] if words[1:] else range(len(table)):
            yield from _describe(console, kind, index)
