"""Joins ports while a plan is built, refusing track that could not be laid; and follows them."""

from blockpost.errors import Mistake
from blockpost.layout.plan import POINTS
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan


def _set(builder: "Builder", port: int, other: int, line: int) -> None:
    builder.plan.joint[port] = other
    builder.scratch["joint_lines"][port] = line


def add_ports(builder: "Builder") -> None:
    """Make room for the two ports of a new block or turnout."""
    lines = builder.scratch.setdefault("joint_lines", [])
    for _ in range(2):
        builder.plan.joint.append(NONE)
        lines.append(0)


def _need_free(builder: "Builder", port: int, fix: str = "") -> None:
    plan = builder.plan
    other = plan.joint[port]
    if other == NONE:
        return
    name, line = plan.port_name(port), builder.scratch["joint_lines"][port]
    if other > POINTS:
        raise Mistake(
            f"{name} is already joined to {plan.port_name(other)} on line {line}; "
            + (fix or "an end has one joint, so name the other end, or branch with a turnout")
        )
    turnout = plan.turnouts.names[POINTS - other]
    raise Mistake(
        f"{name} carries the points of turnout {turnout} (line {line}); "
        f"use {turnout}.normal or {turnout}.reverse"
    )


def attach_points(builder: "Builder", turnout: int, port: int, line: int) -> None:
    _need_free(builder, port, "points need a free end, so break the track there")
    _set(builder, port, POINTS - turnout, line)


def join(builder: "Builder", a: int, b: int, line: int) -> None:
    plan = builder.plan
    if plan.joint[a] == b:
        return  # a joint may be stated from both sides
    end_a, end_b = plan.end_of(a), plan.end_of(b)
    first, second = plan.port_name(a), plan.port_name(b)
    if end_a >> 1 == end_b >> 1:
        block = plan.blocks.label(end_a >> 1)
        raise Mistake(f"{first} and {second} are both in {block}; put another block between them")
    _need_free(builder, a)
    _need_free(builder, b)
    _set(builder, a, b, line)
    _set(builder, b, a, line)
    if end_a & 1 == end_b & 1:
        polarity, names = plan.blocks["polarity"], plan.blocks.names
        if not any(polarity[b] or builder.unread(names[b]) for b in (end_a >> 1, end_b >> 1)):
            raise Mistake(
                f"{first} and {second} face the same way, which would short the rails; "
                f"give {plan.blocks.label(end_b >> 1)} the word reversing or polarity"
            )


def _follow(plan: "Plan", leaving: int, pair: "tuple[int, int]") -> "list[int]":
    """The next ports out along the track; or the leg of either of the pair at which it arrives."""
    port = plan.joint[leaving]
    if port == NONE or POINTS - port in pair:
        return []
    if port <= POINTS:
        return [plan.leg(POINTS - port, 0), plan.leg(POINTS - port, 1)]
    while plan.turnout_of(port) >= 0:
        if plan.turnout_of(port) in pair:
            return [port]
        port = plan.turnouts["at"][plan.turnout_of(port)]
    return [port ^ 1]


def are_opposed(plan: "Plan", one: int, other: int) -> bool:
    """Must one turnout of a pair lie normal while the other lies reverse?

    The shortest track from a leg of one to a leg of the other decides: a crossover's diagonal.
    With no such track, or with two that disagree, they lie alike.
    """
    front = {(leg, plan.leg(one, leg)) for leg in (0, 1)}
    seen = set()
    while front:
        seen.update(front)
        front = {(leg, p) for leg, port in front for p in _follow(plan, port, (one, other))} - seen
        unlike = [leg != port & 1 for leg, port in front if plan.turnout_of(port) == other]
        if unlike:
            return all(unlike)
        front = {step for step in front if plan.turnout_of(step[1]) != one}
    return False
