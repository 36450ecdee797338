"""A C/MRI host. Nodes take turns: each is sent all its outputs, and then polled."""

from blockpost.compat import const
from blockpost.io.cmri import FIRST_ADDRESS, FRAMING, INITIALISE, POLL, REPLY, TRANSMIT, Line
from blockpost.io.cmri_driver import GARBLED, LATE, SILENT
from blockpost.logic.timers import CLOCK_MASK, NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.io.cmri_driver import CmriDriver
    from blockpost.io.scan import Io

_LAST_ROUNDS = const(3)  # nothing confirms them, and a node may want two that agree
_LONGEST_LAST_TURN_MS = const(2000)  # well within an expected stall
_FRAMES_A_SCAN = const(4)
_LONGEST_INITIALISATION = const(20)


class Host:
    def __init__(self, io: "Io", bus: "dict[str, Any]") -> None:
        self.nodes: list[CmriDriver] = []
        self._platform = io.platform
        self._levels = io.outputs.levels
        self.baud: int = bus["baud"]
        self._patience_ms: int = bus["patience"]
        self._line = Line(io, bus, _LONGEST_INITIALISATION + _most_outputs(io))
        self._turn = -1
        self._asked: CmriDriver | None = None
        self._since = self._wait_ms = self._sent_at = 0

    def _left_ms(self, now: int) -> int:
        return self._wait_ms - ((now - self._since) & CLOCK_MASK)

    def tend(self, now: int) -> None:
        line = self._line
        if line.sending:
            line.tend()
        # Replies are read before the clock, so that a stalled scan is not blamed on a node.
        for _ in range(_FRAMES_A_SCAN):
            size = line.receive()
            if size < 0:
                if not line.unread():
                    break
            elif line.frame[1] == REPLY:
                self._take_reply(line.frame, size, now)
        if self._left_ms(now) > 0:
            return
        node, self._asked = self._asked, None
        if node:
            if node.trouble == SILENT and line.heard_something():
                node.trouble = GARBLED
            node.missed(now)
        self._next_turn(now)

    def _take_reply(self, frame: bytearray, size: int, now: int) -> None:
        for node in self.nodes:
            if frame[0] != FIRST_ADDRESS + node.address:
                continue
            if size != node.input_bytes:
                node.trouble = size
            elif node is not self._asked:
                node.trouble = LATE
            else:
                self._asked, self._since, self._wait_ms = None, now, self._line.turnaround_ms
                node.answered(frame, self._sent_at)

    def _next_turn(self, now: int) -> None:
        nodes, line = self.nodes, self._line
        soonest_ms = NEVER_MS
        for _ in range(len(nodes)):
            self._turn = (self._turn + 1) % len(nodes)
            node = nodes[self._turn]
            soonest_ms = min(soonest_ms, node.rest_ms(now))
            if not soonest_ms:
                break
        self._since = self._sent_at = now
        if soonest_ms:
            self._wait_ms = soonest_ms
        elif node.uninitialised:
            node.uninitialised = False
            line.add(node.address, INITIALISE, node.definition, 0, len(node.definition))
            self._transmit(node)  # at once, since initialising may have upset its outputs
            self._wait_ms = line.send()
        else:
            self._transmit(node)
            line.add(node.address, POLL, self._levels, 0, 0)
            reply_ms = line.wire_ms(FRAMING + 2 * node.input_bytes) + node.delay_ms
            self._wait_ms = line.send() + reply_ms + self._patience_ms
            self._asked = node

    def _transmit(self, node: "CmriDriver") -> None:
        if node.output_bytes:
            self._line.add(
                node.address, TRANSMIT, self._levels, node.first_output, node.output_bytes
            )

    def stop(self, now: int) -> None:
        """The one time that it waits for the wire, since a reset may follow.

        What is sent while a node may still be answering can be lost, so it does not count.
        """
        self._platform.expect_stall()  # the Pico's own outputs are at rest by now
        busy_ms = min(self._left_ms(now), _LONGEST_LAST_TURN_MS) if self._asked else 0
        self._asked = None
        while busy_ms > 0:
            busy_ms -= self._send_round()
        for _ in range(_LAST_ROUNDS):
            self._send_round()

    def _send_round(self) -> int:
        """Returns its milliseconds, rounded down, but at least 1."""
        took_ms = 0
        for node in self.nodes:
            self._transmit(node)
            took_ms += self._line.send() - 1
            self._line.finish()
        return max(1, took_ms)

    def idle_ms(self, now: int) -> int:
        if self._line.unread():
            return 0
        return max(1, self._left_ms(now))


def _most_outputs(io: "Io") -> int:
    return int(max([chip.settings.get("output_bytes", 0) for chip in io.wiring.chips]))


def open_bus(io: "Io", bus: "dict[str, Any]") -> Host:
    return Host(io, bus)
