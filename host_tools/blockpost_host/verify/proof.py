"""Runs a search to its verdict."""

from collections.abc import Callable
from dataclasses import dataclass, field

from blockpost_host.verify.deadlocks import Deadlock, find_deadlocks
from blockpost_host.verify.field import Unsafe
from blockpost_host.verify.model import Model
from blockpost_host.verify.replay import shorten
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.search import Limits, Search
from blockpost_host.verify.step import GIVEN_UP


@dataclass
class Verdict:
    result: str  # proved, violated or incomplete
    states: int
    steps_tried: int
    depth: int  # every run of this many steps has been tried
    reasons: list[str]  # why it is incomplete
    violation: Unsafe | None
    trace: list[str]
    deadlocks: list[Deadlock]
    stopped: bool = False  # before every state had been reached
    given_up: dict[str, int] = field(default_factory=dict)  # runs, by cause in GIVEN_UP


def prove(
    scope: Scope, limits: Limits | None = None, progress: Callable[[Search], None] | None = None
) -> Verdict:
    search = Search(Model(scope), limits or Limits(), progress)
    search.run()
    counts = len(search.states), search.steps_tried, search.depth()
    given_up = {cause: search.given_up[cause] for cause in GIVEN_UP}
    given_up["search_ended"] = len(search.states) - search.explored
    if search.violation:
        trace = shorten(scope, [step.text for step in search.trace], search.violation)
        return Verdict("violated", *counts, [], search.violation, trace, [], False, given_up)
    reasons = [search.stopped] * bool(search.stopped) + scope.unmet
    result = "incomplete" if reasons else "proved"
    deadlocks = find_deadlocks(search)
    return Verdict(result, *counts, reasons, None, [], deadlocks, bool(search.stopped), given_up)
