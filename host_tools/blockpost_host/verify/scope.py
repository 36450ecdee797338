"""What a proof covers: the trains, what had to be supplied, and where the plan defeats it."""

from dataclasses import dataclass, field, replace

from blockpost.layout.kinds.block import margin_ft
from blockpost.layout.plan import Plan, braking_ft
from blockpost_host.errors import BadUsage
from blockpost_host.files import build_layout

MOVES = 2  # enough to leave cars and come back, or to back out and come again


@dataclass
class Scope:
    plan: Plan  # the verifier's own copy, with what was supplied
    trains: int
    span: int  # the most blocks that one train covers
    thorough: bool  # nothing is taken to happen at one go but the work of relays
    notes: list[str] = field(default_factory=list)
    unmet: list[str] = field(default_factory=list)  # assumptions that the plan breaks
    moves: int = MOVES  # the most switching moves in one run

    def made_thorough(self) -> "Scope":
        return replace(self, thorough=True)


def _unmet(plan: Plan) -> list[str]:
    unmet = []
    cabs = zip(plan.cabs["top"], plan.cabs["brake"], strict=True)
    needed = max(braking_ft(top, brake) + margin_ft(top) for top, brake in cabs)
    for block, length in enumerate(plan.blocks["length"]):
        if length < needed:
            unmet.append(
                f"{plan.blocks.label(block)} is {length} ft long, but a cab needs {needed} to stop;"
                " lower its top= or raise its brake="
            )
    if not plan.options["bias"]:
        unmet.append("with bias=no, detectors cannot see a train in a disconnected block")
    return unmet


def scope_of(
    lines: list[str], trains: int = 2, span: int = 2, thorough: bool = False, moves: int = MOVES
) -> Scope:
    plan = build_layout(lines).plan
    if trains < 1 or span < 2:
        raise BadUsage("there must be a train, and it must be able to span two blocks")
    if moves < 0:
        raise BadUsage("the number of switching moves cannot be less than 0")
    if trains > max(2, len(plan.blocks)):
        raise BadUsage(f"the layout has too few blocks for {trains} trains")
    notes = []
    if not plan.cabs:
        plan = build_layout([*lines, "cab 1"]).plan
        notes.append("the layout has no cab, so one was supplied; add your own to prove more")
    driven = min(trains, len(plan.cabs))
    if driven < trains:
        notes.append(
            f"the layout has {'1 cab' if driven == 1 else f'{driven} cabs'} for {trains} trains:"
            " a train with no cab stands anywhere as unpowered stock, until a cab takes it up"
        )
    if sum(map(bool, plan.blocks["start"])) < driven:
        plan.blocks["start"][:] = [True] * len(plan.blocks)
        notes.append("the layout has too few start blocks, so trains may start in any block")
    unmet = _unmet(plan)
    plan.options["bias"] = 1  # the abstract railroad has no other kind of detector
    return Scope(plan, trains, span, thorough, notes, unmet, moves)
