"""Whether the two turnouts of a pair must lie the same way, or opposite ways."""

from blockpost.layout.plan import POINTS
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.plan import Plan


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
    """The shortest track from a leg of one to a leg of the other decides: a crossover's diagonal.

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
