"""Things that are allowed, but keep trains from running. `check` warns of them."""

from collections.abc import Iterator

from blockpost.layout.plan import Plan
from blockpost_host.oversights.room import lack_of_room
from blockpost_host.oversights.strays import strays


def oversights(plan: Plan) -> Iterator[tuple[int, str]]:
    """Each with its line."""
    if plan.blocks:
        yield from strays(plan)
        yield from lack_of_room(plan)
