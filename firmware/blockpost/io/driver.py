"""What the scan asks of a chip. Each module in `io.chips` has a subclass named Chip."""

from blockpost.compat import once
from blockpost.logic.timers import NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io
    from blockpost.layout import wiring


class Driver:
    """Pins are numbered from 0 on the chip. No method may wait.

    A constructor only takes note; `start` is the first to touch the hardware.
    """

    remote = False  # at the end of a slow line, so `stop` waits for it
    holds_cabs = False  # any cab's relay may be closed from before this start

    @once
    def __init__(self, io: "Io", chip: "wiring.Chip") -> None:
        self.io = io
        self.chip = chip
        self.polled = False  # whether `read` is to be called on every scan
        self.dirty = False  # its part of the output image has changed
        self.flashers = 0
        self.failed = False

    def pins(self, role: int) -> "list[int]":
        roles = self.io.wiring.roles
        return [pin for pin in range(self.chip.count) if roles[self.chip.first + pin] == role]

    def leads(self, kind: str, key: str) -> "dict[int, int]":
        """The pins of this chip that a key is wired to, and whether each is inverted."""
        first, leads = self.chip.first, self.io.wiring.get(kind, key) or ()
        mine = [lead for lead in leads if 0 <= (lead >> 1) - first < self.chip.count]
        return {(lead >> 1) - first: lead & 1 for lead in mine}

    def part_of(self, image: bytearray) -> memoryview:
        first = self.chip.first >> 3
        return memoryview(image)[first : first + (self.chip.count + 7) // 8]

    def set_failed(self, failed: bool) -> None:
        if failed != self.failed:
            self.failed = failed
            self.io.health_changed(self)

    @once
    def rest_messages(self) -> "list[list[int]]":
        """An I2C chip keeps its outputs through our reset: what to send to put them at rest."""
        return []

    def start(self) -> None:
        """Bring the chip up with its outputs as the image has them, and with no glitch."""

    def read(self, now: int) -> None:
        """Put its inputs in the raw image, and see to anything that is due."""

    def write(self) -> None:
        """Send its part of the output image."""

    def stop(self) -> None:
        """The image is safe: send it, and bring any PWM to zero."""
        self.write()

    def set_duty(self, pin: int, duty_u16: int) -> None:
        """0 holds the pin low. A servo's pin runs at 50 Hz."""
        raise NotImplementedError

    def read_analog(self, pin: int) -> int:
        raise NotImplementedError

    def idle_ms(self, now: int) -> int:
        return NEVER_MS
