"""Takes the running railroad down, and builds one in its place.

A board never holds two railroads. One that cannot hold the parser beside the first unloads the
railway rules as well, and so goes through the same steps as at power-up.
"""

from blockpost import loading
from blockpost.compat import const, load
from blockpost.errors import Mistake, Refused
from blockpost.layout.plan import EAST, WEST
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

    from blockpost.console.console import Console, Reply
    from blockpost.io.scan import Io
    from blockpost.layout.plan import Plan

    Planning = Generator[str | None, None, Plan]

APPLYING = "applying"
GOING_BACK = "going back to the old layout"
_REWIRE_MS = const(100)  # every relay has dropped by then
_TOO_LARGE = "the new layout does not fit in memory; the old one runs on"


def read(console: "Console", source: "Iterable[str]", is_draft: bool = True) -> "Planning":
    """Yields what is wrong with a layout, and returns its plan. The parser is gone afterwards."""
    lines = []
    for line in source:
        lines.append(line)
        yield None
    builder, platform = None, console.controller.platform
    try:
        yield from loading.fetch_parser("layout.build")
        builder = load("layout.build").Builder(lines, platform.emulated)
        yield from builder.steps()
        plan: Plan = builder.plan
        problems, warnings = builder.problems(), builder.warnings
        if not problems:
            yield from load("layout.packing").pack(plan)
    finally:
        loading.scrap(builder)
        loading.drop_parser()
    for number, cause in problems:
        yield f"line {number}: {cause} [{lines[number - 1] if number <= len(lines) else ''}]"
    if problems:
        more = f" (and {len(problems) - 1} more)" if problems[1:] else ""
        raise Mistake(f"line {problems[0][0]}: {problems[0][1]}{more}")
    if is_draft and not platform.emulated and (plan.wiring.board == "pi") != platform.linux:
        # Its pins would be other pins here, or none.
        meant, board = ("a Pico", "pi") if platform.linux else ("a Raspberry Pi", "pico")
        raise Mistake(f"the draft is for {meant}; type board {board}, or discard")
    for number, cause in warnings if is_draft else ():
        yield f"line {number}: warning: {cause}"
    lines.clear()
    return plan


def _switches(io: "Io") -> "dict[tuple[str, str], int]":
    """By key and cab, whether each was last seen on."""
    return {
        (key, name): io.inputs.is_on(lead)
        for key in ("direction", "switching")
        for name, lead in zip(io.railroad.plan.cabs.names, io.wiring.get("cab", key) or ())
        if lead != NONE
    }


class Rebuild:
    """Making one takes the railroad down, with every output safe. End with `run` or `restore`."""

    def __init__(self, console: "Console", afresh: bool = False) -> None:
        """`afresh` carries over only `stop`, and what a power cut would."""
        self._console, self._controller = console, console.controller
        self._known = load("logic.handover").Handover(console.railroad)
        self._switches = _switches(self._controller.io)
        self._afresh = afresh
        self._controller.suspend()

    def read(self, source: "Iterable[str]", is_draft: bool = True) -> "Planning":
        yield None  # the scan in progress still holds the railroad
        loading.drop_rules()
        loading.pack(True)
        return (yield from read(self._console, source, is_draft))

    def run(self, plan: "Plan") -> "Reply":
        """Make a plan live, or else the old layout."""
        yield APPLYING
        if not (yield from self._start(plan)):
            yield GOING_BACK
            yield from self.restore()
            raise Refused(_TOO_LARGE)

    def restore(self) -> "Reply":
        """Build the live layout again from its text."""
        try:
            plan = yield from self.read(self._controller.layout_lines(), False)
            if (yield from self._start(plan)):
                return
        except (Mistake, MemoryError):
            pass
        # The supervisor restarts the board, with the saved layout.
        raise RuntimeError("the live layout could not be built again")

    def _start(self, plan: "Plan") -> "Generator[int | None, None, bool]":
        controller = self._controller
        yield _REWIRE_MS
        try:
            loading.pack(True)
            yield from loading.fetch_rules()
            controller.start(plan, self._known.facts)
            self._carry_over()
            self._console.attach(controller.railroad)
        except MemoryError:
            controller.suspend()
            loading.scrap(plan)
            return False
        controller.suspended = False
        loading.pack(False)
        loading.load_if_room()
        return True

    def _carry_over(self) -> None:
        """The new railroad has seen its inputs, and what was worked in the pause must stand."""
        known, railroad = self._known, self._controller.railroad
        railroad.memory.unsaved = max(railroad.memory.unsaved, known.unsaved)
        if known.stopped:
            railroad.orders.stop()
        if self._afresh:
            return
        known.give(railroad)
        io = self._controller.io
        for (key, name), on in _switches(io).items():
            cab, was = railroad.plan.cabs.find(name), self._switches.get((key, name), on)
            lead = io.wiring.leads["cab", key][cab]
            if io.driver_of(lead)[0].failed:
                io.inputs.force(lead, was)  # so that its chip's first answer shows any change
            elif on != was and key == "switching":
                railroad.orders.switching(cab, on)
            elif on != was:
                railroad.orders.direct(railroad.cabs.all[cab], WEST if on else EAST)
