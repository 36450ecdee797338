"""Rule T10: a stopped train must leave room, for other trains and for itself."""

from collections.abc import Iterator
from itertools import count

from blockpost.layout.plan import POINTS, SIDES, STOP_ENTRY, Plan
from blockpost.layout.table import NONE
from blockpost_host.oversights.gridlock import Gridlock, Search, TooIntricate
from blockpost_host.oversights.standing import Standing, drawn_ft

_MOST_NAMES = 6
Warnings = Iterator[tuple[int, str]]


def _listed(plan: Plan, blocks: list[int]) -> str:
    names = [plan.blocks.names[block] for block in blocks]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _draw_in(plan: Plan, blocks: list[int]) -> str:
    fix = f"give {_listed(plan, blocks)} stop=clear and a true length="
    if plan.options["stop"] == STOP_ENTRY:
        fix += "; for every block, write: option stop=clear"
    return fix


def _turns_trains(standing: Standing, block: int) -> bool:
    """Must a train get wholly inside this block before its cab can change direction?"""
    blocks = standing.plan.blocks
    if blocks["reversing"][block] or not blocks["polarity"][block]:
        return bool(blocks["reversing"][block])
    west, east = standing.entries[2 * block], standing.entries[2 * block + 1]
    if any(blocks["polarity"][end >> 1] for end in west + east):
        return False  # the train may lie in both
    return any(one & 1 == other & 1 for one in west for other in east)


def _turning_blocks(standing: Standing, turning: list[int]) -> Warnings:
    plan = standing.plan
    blocks, longest = plan.blocks, plan.given_longest
    for block in turning:
        line, label, length = blocks["line"][block], blocks.label(block), blocks["length"][block]
        if longest and drawn_ft(plan, length) < longest:
            needed = next(feet for feet in count(longest) if drawn_ft(plan, feet) >= longest)
            cause = f"{label} is {length} ft long, and a train of longest={longest} cannot draw"
            fix = f"lengthen it to {needed} ft, or run shorter trains and lower longest="
            yield line, f"{cause} wholly inside to turn; {fix}"
        # The firmware itself says this of a reversing block.
        if plan.options["keep"] and not blocks["reversing"][block]:
            cause = f"a train cannot turn in {label} while it keeps a block behind it"
            yield line, cause + "; fit resistor wheels, and remove keep="


def _short_keep(standing: Standing) -> Warnings:
    """T4: with its engine just inside a block, a train must lie within the blocks that are kept."""
    plan = standing.plan
    keep, lengths = plan.options["keep"], plan.blocks["length"]
    # For each end that a train may enter by: the least track that it has kept behind, and where.
    kept = dict.fromkeys(range(len(standing.entries)), (0, NONE))
    for _ in range(keep):
        kept = {
            end: min((lengths[b >> 1] + kept[b ^ 1][0], b >> 1) for b in behind if b ^ 1 in kept)
            for end, behind in enumerate(standing.entries)
            if any(b ^ 1 in kept for b in behind)
        }
    if keep and kept and min(kept.values())[0] < plan.given_longest:
        feet, block = min(kept.values())
        cause = f"keep={keep} guards only {feet} ft behind an engine that has just left"
        fix = f"raise keep=, or fit resistor wheels to trains longer than {feet} ft"
        label = plan.blocks.label(block)
        yield (
            plan.blocks["line"][block],
            f"{cause} {label}, but longest={plan.given_longest}; {fix}",
        )


def _story(plan: Plan, gridlock: Gridlock) -> str:
    first, *others = gridlock.trains
    names = plan.blocks.names
    if not others:
        return (
            f"a train heading {SIDES[first.front & 1]} in {plan.blocks.label(first.front >> 1)}"
            f" would wait for ever for {names[first.end >> 1]}, which it still holds itself"
        )
    fronts = _listed(plan, sorted(train.front >> 1 for train in gridlock.trains))
    return f"{len(gridlock.trains)} trains would shut each other in, standing in {fronts}"


def _entry_cause(plan: Plan, on_entry: list[int]) -> str:
    return f"a train that stops on entering stays in the block behind; {_draw_in(plan, on_entry)}"


def _length_cause(plan: Plan, train_ft: int, on_entry: list[int]) -> str:
    """Why a train holds track behind it even when it has drawn in."""
    causes, fixes, keep = [], [], plan.options["keep"]
    if train_ft:
        causes.append(f"a train of longest={train_ft} may not fit in one block")
        fixes += ["lengthen the blocks", "lower longest="]
    if keep:
        causes.append(f"keep={keep} holds track behind a train")
        fixes += ["divide this track into more blocks", "fit resistor wheels and lower keep="]
    also = f"; also {_draw_in(plan, on_entry)}" if on_entry else ""
    return f"{', and '.join(causes)}; {', or '.join(fixes)}{also}"


def _gridlocks(standing: Standing, turning: list[int], told: set[int]) -> Warnings:
    """One for each stretch of track, whose blocks are added to `told`."""
    plan = standing.plan
    # What stop=clear would not cure comes first, so that each warning has the fix that works.
    for draws_in in (True, False):
        search = Search(standing, draws_in)
        for most_trains in sorted({1, len(plan.cabs)}):
            for front in standing.fronts:
                gridlock = None if front >> 1 in told else search.fewest(front, most_trains)
                if not gridlock or any(train.front >> 1 in told for train in gridlock.trains):
                    continue
                blocks = [b for b in range(len(plan.blocks)) if gridlock.blocks >> b & 1]
                told.update(blocks)
                if draws_in and len(gridlock.trains) == 1 and front >> 1 in turning:
                    continue  # it has a warning of its own
                on_entry = list(filter(standing.stops_on_entry, blocks))
                if on_entry and not draws_in:
                    why = _entry_cause(plan, on_entry)
                else:
                    why = _length_cause(plan, plan.given_longest, on_entry)
                yield plan.blocks["line"][front >> 1], f"{_story(plan, gridlock)}: {why}"


def _held_by_track(standing: Standing, front: int, single: dict[int, int]) -> bool:
    """Can a train be kept waiting at this end with no other train just ahead of it?"""
    plan = standing.plan
    if front in standing.gates:
        return True
    for port in plan.outlets(front):
        beyond = plan.joint[port]
        if beyond == NONE or plan.turnout_of(beyond) >= 0 or standing.across[beyond >> 1]:
            return True
        if beyond >> 1 in single and single[beyond >> 1] != single.get(front >> 1):
            return True
    return False


def _turnouts_held(standing: Standing, front: int, draws_in: bool, train_ft: int) -> set[int]:
    """Those behind a train that could send another some other way."""
    return {
        POINTS - standing.plan.joint[hold.end]
        for hold in standing.holds(front, draws_in, train_ft)
        if hold.end != front and len({end >> 1 for end in standing.entries[hold.end]}) > 1
    }


def _fouled(standing: Standing, front: int) -> tuple[int, str] | None:
    """A turnout that a train here holds, and why. That a long train overhangs a spur is no news."""
    plan = standing.plan
    on_entry = [front >> 1] if standing.stops_on_entry(front >> 1) else []
    if kept := _turnouts_held(standing, front, True, 0):
        return min(kept), _length_cause(plan, 0, on_entry)
    for train_ft in sorted({0, plan.given_longest}) if on_entry else ():
        held = _turnouts_held(standing, front, False, train_ft)
        if needless := held - _turnouts_held(standing, front, True, train_ft):
            return min(needless), _entry_cause(plan, on_entry)
    return None


def _fouled_turnouts(standing: Standing, told: set[int]) -> Warnings:
    plan = standing.plan
    sections = enumerate(plan.table("single")["blocks"])
    single = {block: section for section, blocks in sections for block in blocks}
    for front in standing.fronts:
        block = front >> 1
        # One that waits only for the train ahead can be in nobody's way but a third's.
        trains = 2 if _held_by_track(standing, front, single) else 3
        if block not in told and trains <= len(plan.cabs) and (found := _fouled(standing, front)):
            told.add(block)
            story = f"a train in {plan.blocks.label(block)} would stand on"
            story += f" {plan.turnouts.label(found[0])}, which another may need"
            yield plan.blocks["line"][block], f"{story}: {found[1]}"


def lack_of_room(plan: Plan) -> Warnings:
    """Each with its line."""
    if not plan.cabs:
        return
    standing = Standing(plan)
    turning = [block for block in range(len(plan.blocks)) if _turns_trains(standing, block)]
    yield from _turning_blocks(standing, turning)
    yield from _short_keep(standing)
    told: set[int] = set()
    try:
        yield from _gridlocks(standing, turning, told)
        yield from _fouled_turnouts(standing, told)
    except TooIntricate:
        yield 1, "the layout is too large to search in full for trains that shut each other in"
