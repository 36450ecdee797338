"""The scan loop: pins -> input image -> logic -> output image -> pins."""

from blockpost import heap
from blockpost.compat import const, load
from blockpost.frames import ROUNDS, clear_the_way
from blockpost.layout.plan import Plan
from blockpost.layout.wiring import Wiring  # noqa: F401 (it must outlast the loan in `begin`)
from blockpost.logic.timers import CLOCK_MASK
from blockpost.storage import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from blockpost.baton import Baton
    from blockpost.console.console import Console
    from blockpost.platform import Platform

_BUDGET_US = const(800)  # no new piece of work is begun after this much of a scan
_STALL_US = const(15_000)
_GRACE_SCANS = const(10)  # they outlast the debounce
_ROOMY_BYTES = const(50_000)


class Controller:
    console: "Console"

    def __init__(self, platform: "Platform", load: bool = True) -> None:
        """Without `load`, the saved layout is left alone and nothing runs."""
        self.platform = platform
        self.storage = Storage(platform.files)
        self._ticks_ms = platform.time.ticks_ms
        self._ticks_us = platform.time.ticks_us
        self.suspended = False
        self._behind = False  # the last scan ran out of time
        self._grace = 0
        self._untidy = ROUNDS  # work has been done, which may have cluttered the heap
        self.flash_fault = ""  # what went wrong with the last write
        self.stand_in: Any = None  # works the pins in the logic's place
        self.now = self._ticks_ms() & CLOCK_MASK
        self.sentry: Any = None  # watches the stop button while there is no railroad
        self.live = ""  # the record in flash that has the text of the running layout
        self._epoch = 0
        self.begin("layout" if load else "")

    def begin(self, record: str, baton: "Baton | None" = None) -> None:
        """Start afresh, with a new console."""
        self.suspended = True
        with heap.Loan():
            from blockpost.starting import begin
        begin(self, record, baton)

    def layout_lines(self) -> "Iterable[str]":
        return self.storage.lines(self.live)

    def save(self) -> None:
        live, files = self.live, self.storage.files
        if live and live != "layout":
            self.platform.expect_stall()
            self.storage.write("layout", self.layout_lines())
            self.live = "layout"
            if files.exists(live + ".plan"):
                files.rename(live + ".plan", "layout.plan")

    def start(self, plan: "Plan", remembered: "dict[str, str]") -> None:
        from blockpost.logic.railroad import Railroad

        heap.build_tidily()
        railroad = Railroad(plan, remembered)
        self._shed("blockpost.logic")  # before more is imported, to keep the peak low
        heap.build_tidily()
        from blockpost.io.scan import Io

        io = Io(self.platform, railroad)
        io.keep_outside()
        with heap.Loan():
            load("quick").quicken(io)
        heap.tidy()  # what follows keeps little, and its calls would count as allocation
        self.sentry.close()
        # Timers begun so far count from zero, and building took time: start the clock now.
        self._epoch = self._ticks_ms()
        self.railroad, self.io = railroad, io
        io.start(self.sentry.reopen)
        self._shed("blockpost.io")
        heap.build_tidily()

    def _shed(self, package: str) -> None:
        if self.platform.restart:  # the next railroad will be built after a soft reset
            heap.shed(package)

    def attach_console(self) -> None:
        """To the railroad that `start` has built."""
        self.console.attach(self.railroad)
        load("console.running")  # importing it would stall the scan
        self._shed("blockpost.console")
        if heap.has_room(_ROOMY_BYTES):  # each would otherwise stall a scan, when first needed
            load("io.faults")
            for name in ("watch", "why", "remote", "keeping"):
                load("console." + name)
            if self.railroad.routes:
                load("console.route_why")

    def go_on(self) -> None:
        """The railroad is ready to run."""
        heap.tidy()
        if self.sentry.close():
            self.railroad.orders.stop()
        self.suspended, self.sentry = False, None

    def stop(self) -> None:
        """Make every output safe."""
        if self.sentry:
            self.sentry.close()
        if hasattr(self, "io"):  # else `suspend` has done so
            self.io.stop()

    def suspend(self) -> None:
        """Stop, and forget the railroad. Scans then serve only the console's present command."""
        self.suspended = True
        if hasattr(self, "io"):
            self.stop()
            self.platform.expect_stall()
            del self.io, self.railroad

    def scan(self) -> None:
        self._scan()
        # Only here, where no frame of ours is in the heap to leave a gap afterwards.
        if self._untidy and not self._behind:
            self._untidy = self._untidy - 1 if clear_the_way(self._ticks_us) else 0

    def _scan(self) -> None:
        started = self._ticks_us()
        ticks = self._ticks_ms()
        self.now = ticks & CLOCK_MASK
        self._behind = False
        if self.suspended or self.stand_in:
            self._scan_without_logic(started, (ticks - self._epoch) & CLOCK_MASK)
            return
        io, railroad = self.io, self.railroad
        now = railroad.timers.now = (ticks - self._epoch) & CLOCK_MASK
        io.read(now)
        if self._grace:
            # An edge may have waited through the stall. So nothing slow begins as it settles,
            # and then every train is slowed in the one scan.
            self._grace -= 1
            while io.inputs.warning:
                io.step()
            if io.inputs.settling and not io.inputs.untold:
                self._behind = True
                return
        # Commands come last, so each sees a railroad that has caught up with its inputs.
        while io.step() or railroad.step() or self.console.step():
            self._untidy = ROUNDS
            if self.suspended or self.stand_in:
                self._behind = True
                return
            took_us = (self._ticks_us() - started) & CLOCK_MASK
            if took_us > _BUDGET_US:
                self._behind = True
                self._grace = _GRACE_SCANS if took_us > _STALL_US else 0
                break
        io.write(now)
        if railroad.memory.unsaved:
            # Writing flash stalls the scan, so it waits for trains to stand unless it is urgent.
            calm = not (railroad.cabs.moving_name() or railroad.turnouts.running)
            if calm:
                self.platform.expect_stall()
            if calm or railroad.memory.unsaved > 1:
                self._save_memory()

    def _scan_without_logic(self, started_us: int, now: int) -> None:
        if self.stand_in:
            self.stand_in.scan(now)
        else:
            self.platform.expect_stall()
            self.sentry.poll()
        while self.console.step():
            late = (self._ticks_us() - started_us) & CLOCK_MASK > _BUDGET_US
            if late or not (self.suspended or self.stand_in):
                self._behind = True
                return

    def _save_memory(self) -> None:
        railroad = self.railroad
        railroad.memory.unsaved, self.flash_fault = 0, ""
        facts = sorted(railroad.memory.facts.items())
        try:
            self.storage.write("memory", [key + "=" + value for key, value in facts])
            railroad.archive.written()
        except OSError as error:
            self.flash_fault = f"flash could not be written: {error}"
            railroad.events.note(self.flash_fault)

    def idle_ms(self) -> int:
        """How long scans would find nothing to do, were no input to change. For emulators."""
        if self._behind:
            return 0
        idle = self.console.idle_ms()
        if self.suspended:
            return idle
        if self.stand_in:
            return min(idle, int(self.stand_in.idle_ms()))
        if any(queue.count for queue in self.railroad.queues):
            return 0
        return min(idle, self.io.idle_ms(), self.railroad.timers.idle_ms())
