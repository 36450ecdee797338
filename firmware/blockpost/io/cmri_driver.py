"""A C/MRI node, as its host sees it: believing it, failing it, and initialising it again."""

from blockpost.compat import const, ints, load
from blockpost.io.cmri import agree
from blockpost.io.driver import Driver
from blockpost.io.faults import Faults
from blockpost.logic.timers import CLOCK_MASK, NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.buses.uart import Host

_MISSES = const(3)  # in a row, and it has failed
_ANSWERS = const(3)  # in a row, and it works
# Each miss adds to its debt and each answer pays one off: it may lose a fifth of its replies.
_DEBT_A_MISS = const(4)
_MOST_DEBT = const(32)
_REST_MS = const(250)  # so that a dead node takes little of the others' time
# What came instead of a good reply. Any other trouble is the size of a reply that did not fit.
SILENT = const(-1)
GARBLED = const(-2)
LATE = const(-3)


class CmriDriver(Driver):
    """Its pins are its inputs, then its outputs."""

    remote = True

    def start(self) -> None:
        io, settings = self.io, self.chip.settings
        self.address: int = settings["address"]
        self.definition = bytearray(settings["definition"])
        self.input_bytes: int = settings["input_bytes"]
        self.output_bytes: int = settings["output_bytes"]
        self.first_output = (self.chip.first >> 3) + self.input_bytes
        self.delay_ms: int = settings["delay_us"] * (6 + 2 * self.input_bytes) // 1000
        self._needs_definition = bool(settings["initialise"])
        self.uninitialised = self._needs_definition
        self.trouble = SILENT  # since its last good reply
        # When the outputs of its last answered turns were sent, oldest first.
        self.sent_at = ints(_ANSWERS, 0, "i")
        self._last = bytearray(self.input_bytes)
        self._vote = bytearray(self.input_bytes)
        self._used = self.input_bytes if self.chip.first >> 3 < len(io.inputs.raw) else 0
        self._misses = self._answers = self._debt = 0
        self._resting_since = -1
        self._host: Host = io.bus(settings["bus"])
        self._host.nodes.append(self)
        self.polled = len(self._host.nodes) == 1  # the first works the bus for all
        if "delivery" not in io.devices:
            io.devices["delivery"] = load("io.delivery").Delivery(io)
        if "faults" not in io.devices:
            io.devices["faults"] = Faults(io)
        self._new = True
        # It keeps its relays through our restart, and which cabs they are closed to is unknown.
        self.holds_cabs = not settings["optional"] and io.devices["delivery"].has_relays(self)
        self._set_health(True)

    def _set_health(self, failed: bool) -> None:
        """Until it first answers it counts as failed, but that is not worth a line in the log."""
        if self._new:
            self.failed = failed
            self.io.devices["faults"].changed(self)
            self._new = failed
        else:
            self.set_failed(failed)

    def read(self, now: int) -> None:
        if not self.io.inputs.priming:  # by then every node has joined the bus
            self._host.tend(now)

    def answered(self, frame: bytearray, sent_at: int) -> None:
        for place in range(_ANSWERS - 1):
            self.sent_at[place] = self.sent_at[place + 1]
        self.sent_at[_ANSWERS - 1] = sent_at
        self._misses, self.trouble = 0, SILENT
        self._debt = max(0, self._debt - 1)
        self._answers = min(self._answers + 1, _ANSWERS)
        if self.failed:
            self._recover(frame)
        else:
            agree(frame, self._last, self.io.inputs.raw, self.chip.first >> 3, self._used)

    def _recover(self, frame: bytearray) -> None:
        """What was believed before is stale, so each bit starts as two of three replies have it."""
        agree(frame, self._last, self._vote, 0, self._used)
        if self._answers == 1:  # the first seconds itself, and so breaks a tie of the others
            agree(frame, self._last, self._vote, 0, self._used)
        elif self._answers == _ANSWERS:
            raw, first = self.io.inputs.raw, self.chip.first >> 3
            for place in range(self._used):
                raw[first + place] = self._vote[place]
            self._debt, self.holds_cabs = 0, False
            self._set_health(False)

    def missed(self, now: int) -> None:
        self._answers = 0
        self._misses += 1
        self._debt = min(self._debt + _DEBT_A_MISS, _MOST_DEBT)
        if self.failed:
            self._resting_since = now
        is_news = self._new or not self.failed
        if self._misses == _MISSES or (self._debt == _MOST_DEBT and is_news):
            if is_news:
                self._report()
            self._misses, self.trouble = 0, SILENT
            self.uninitialised = self._needs_definition
            self._new = False
            self.set_failed(True)

    def _report(self) -> None:
        note, name = self.io.railroad.events.note, self.chip.name
        note(f"chip {name} {self._diagnosis()}")
        if self.holds_cabs:
            note(f"no cab has power until chip {name} works, as its relays may be closed")

    def _diagnosis(self) -> str:
        if self.trouble >= 0 and self._new:  # if its size has once been right, it is noise
            found, wanted = 8 * self.trouble, 8 * self.input_bytes
            return f"answers with {found} inputs, not {wanted}; check its type and size"
        if self.trouble == LATE:
            return "answers too late; give its bus more patience="
        if self.trouble != SILENT:
            return "is garbled; check the cable, and that no other node has its address"
        where = f"address={self.address} and baud={self._host.baud}"
        return f"does not answer; check its power, its cable, {where}"

    def rest_ms(self, now: int) -> int:
        """How long until it may have a turn."""
        if self._resting_since >= 0:
            left_ms = _REST_MS - ((now - self._resting_since) & CLOCK_MASK)
            if left_ms > 0:
                return left_ms
            self._resting_since = -1
        return 0

    def stop(self) -> None:
        if self.polled:
            self._host.stop(self.io.now)

    def idle_ms(self, now: int) -> int:
        return self._host.idle_ms(now) if self.polled else NEVER_MS
