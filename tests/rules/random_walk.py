"""Seeded random use of a railroad, and what must be true of the logic after every step."""

import random
from array import array

from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic import snapshot
from blockpost.logic.modes import DRAWING
from blockpost.logic.occupancy import FADING
from blockpost.logic.rulebook import CREEP, RED, SHUNT_ROUTE
from blockpost.logic.state import names
from blockpost.logic.stock import PARKED, SEEN
from blockpost.logic.trains import IN
from blockpost_host.scenario.runner import perform
from rules.shorthand import starts

CABS = "cab 1\ncab 2\ncab 3\noption clear_delay=1\n"
OVAL = """block A start
block C start stop=clear
block E start gap_sensors
track A B C D E F A
signal S at=B.east
signal W at=D.west
"""
DOGBONE = """block L reversing start
block M reversing start
track W A B E
single S blocks=A,B
signal S at=L.east
signal Q at=E.west
turnout T at=E.east normal=L.west reverse=L.east feedback throw=1
turnout U at=W.west normal=M.west reverse=M.east throw=1
"""
SLIP = """block OS
track A B
track C D
track P Q
track R S
track X Y Z
crossing K blocks=C,X
signal S at=B.east
signal V at=Y.west
turnout T at=OS.west normal=B reverse=Q feedback throw=1
turnout U at=OS.east normal=C reverse=R feedback throw=1
"""
WYE = """block TAIL polarity start
block LEG polarity start
block M
block N
track A B
track C D
signal S at=LEG.east
turnout T at=B.east normal=M reverse=N feedback throw=1
turnout U at=C.west normal=M reverse=LEG.east feedback throw=1
turnout V at=TAIL.west normal=N.east reverse=LEG.west feedback throw=1
"""
LAYOUTS = {
    "oval": CABS + OVAL,
    "keep": CABS + OVAL + "option keep=1",
    "keep2": CABS + OVAL + "option keep=2 longest=500",
    "unbiased": CABS + OVAL + "option bias=no",
    "dogbone": CABS + starts("A B") + DOGBONE,
    "slip": CABS + starts("A P D Y") + SLIP,
    "wye": CABS + starts("A D") + WYE,
}


def check_records(railroad):
    holds, entered, mark = railroad.holds, railroad.trains.entered, railroad.stock.mark
    state, held = railroad.occupancy.state, {}
    for cab in railroad.cabs.waiting:
        train = cab.train
        blocks, ahead = holds.chain(train.tail), holds.before[train.front]
        assert blocks[-1] == (train.front if ahead == NONE else ahead)
        assert [holds.behind[block] for block in blocks] == [NONE, *blocks[:-1]]
        assert all(bool(entered[block]) == (block != ahead) for block in blocks)
        proved = [entered[block] == IN for block in blocks]
        assert proved[0] and proved == sorted(proved, reverse=True)
        assert not held.keys() & blocks
        held |= dict.fromkeys(blocks, cab.index)
        if cab.aspect < RED and not cab.switching:
            assert ahead != NONE and cab.reason <= SHUNT_ROUTE
            assert not (mark[ahead] or mark[train.front])
        assert cab.aspect < RED or cab.limit <= CREEP or train.mode == DRAWING
        assert not (train.alarm or railroad.cabs.stopped) or not railroad.drive.speed[cab.index]
    assert held == {block: cab for block, cab in enumerate(holds.holder) if cab != NONE}
    assert {block for block, how in enumerate(entered) if how} <= held.keys()
    for block in range(len(state)):
        assert state[block] or not mark[block] & SEEN
        assert state[block] < FADING or mark[block] or block in held
        assert not mark[block] & PARKED or railroad.roster.parked_in(block) != NONE


def check_nothing_is_stale(railroad):
    before = snapshot.save(railroad)
    for block in range(len(railroad.plan.blocks)):
        railroad.track.touch(block)
        railroad.feeds.review(block, NONE)
    railroad.settle()
    fields = [(part, name) for part in snapshot.parts_of(railroad) for name in names(part)]
    after = snapshot.save(railroad)
    stale = [row for row in zip(fields, before[1], after[1], strict=True) if row[1] != row[2]]
    assert not stale, stale


def unsaved_state(railroad):
    """Every plain attribute that no STATE names: none of it may ever change."""
    parts = snapshot.parts_of(railroad)
    saved = [getattr(part, name) for part in snapshot.parts_of(railroad) for name in names(part)]
    aliases = {id(value) for value in saved if not isinstance(value, int)}
    return {
        (place, name): repr(value)
        for place, part in enumerate(parts)
        for name, value in vars(part).items()
        if name not in [*names(part), "unsaved"]
        and id(value) not in aliases
        and isinstance(value, (int, list, dict, array, bytearray))
    }


def _line(pick, plan, physical):
    block, cab = pick.choice(plan.blocks.names), pick.choice(plan.cabs.names)
    side, switch = pick.choice(["east", "west"]), pick.choice(["on", "off"])
    lines = [
        *[f"start {cab} {block} {side}"] * 6,
        *[f"input cab {cab} throttle={pick.choice([0, 10, 40, 80])}"] * 3,
        *[f"wait {pick.choice([1, 5, 20] if physical else [0.01, 0.6, 1.5])}"] * 4,
        *[f"direction {cab} {side}", f"reset {cab}", "resume", f"why cab {cab}"],
        pick.choice(["stop", f"release {cab}", "resume", "apply"]),
    ]
    if plan.turnouts:
        turnout = pick.choice(plan.turnouts.names)
        lines += [f"throw {turnout} {pick.choice(['normal', 'reverse'])}"] * 2
    if not physical:
        lines += [f"occupy {block}", f"vacate {block}"] * 4
        lines += [f"input cab {cab} forestall={switch}"] * 2
        other = pick.choice(plan.blocks.names)
        lines += [f"take {cab} {block} {side}", f"take {cab} {block},{other} {side}"]
        lines += [f"{verb} {cab}" for verb in ("start", "uncouple", "whole", "advance")]
        lines += [
            f"switching {cab} {switch}",
            f"uncouple {cab} {block}",
            f"fault stuck {block} for=2",
        ]
        lines += [pick.choice(["park", "start all", "start all", "reboot", "show parked"])]
        if plan.turnouts:
            lines += [f"throw {turnout} {pick.choice(['normal', 'reverse'])} onsight"]
        lines += [f"why signal {pick.choice(plan.signals.names)}"]
        if plan.wiring.get("block", "gap"):
            lines += [f"input block E gap={switch},off"]
    return pick.choice(lines)


def walk(session, seed, steps, physical):
    """Simulated trains that nobody forestalls, or else detectors and buttons worked at random."""
    pick, plan, history = random.Random(seed), session.layout.plan, []
    if physical:
        homes = [
            name for name, on in zip(plan.blocks.names, plan.blocks["start"], strict=True) if on
        ]
        places = [f"{block} {pick.choice(['east', 'west'])}" for block in pick.sample(homes, 3)]
        for cab, place in zip(plan.cabs.names, places, strict=True):
            history.append(f"place t{cab} {place}")
            perform(session, history[-1])
        for cab, place in zip(plan.cabs.names, places, strict=True):
            history.append(f"start {cab} {place}")
            session.command(history[-1])
    fixed = {}
    for _ in range(steps):
        line = _line(pick, plan, physical)
        if physical and line.startswith("release"):
            continue
        try:
            perform(session, line)
            history.append(line)
        except Refused as refusal:
            assert not line.startswith("why"), refusal
            history.append("refuse " + line)
        railroad = session.runtime.controller.railroad
        try:
            assert not session.violations, session.violations
            assert not physical or not any(train.alarm for train in railroad.trains.all)
            check_records(railroad)
            check_nothing_is_stale(railroad)
            assert unsaved_state(railroad) == fixed.setdefault(railroad, unsaved_state(railroad))
        except AssertionError as error:
            raise AssertionError("\n".join([*history, repr(error)])) from error
