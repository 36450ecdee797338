"""Hangs the firmware on the emulated chip, and times how long the track stays live."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from blockpost_host.board.bundle import firmware_files
from blockpost_host.board.image import Image
from blockpost_host.board.install import install
from blockpost_host.emulator.board import Board
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.harness import Hands, Harness
from blockpost_host.emulator.runtimes.rp2040.chip import Chip
from blockpost_host.emulator.runtimes.rp2040.hurry import hurry_on
from blockpost_host.emulator.runtimes.rp2040.pins import Pins
from blockpost_host.emulator.world import World
from blockpost_host.errors import Failure
from blockpost_host.files import build_layout

# The slowest case: power and relays are all on chips that keep their outputs through a reset.
LAYOUT = """
option clear_delay=0.1
cab 1
block A start
track A B
bus I i2c sda=GP4 scl=GP5 khz=100
chip X mcp23017 bus=I
chip Y pcf8574 bus=I address=33
chip P pca9685 bus=I
wire cab 1 throttle=GP26 pwm=P.15 polarity=X.0
wire block A detector=!GP14 relays=!X.9
wire block B detector=!GP15 relays=!Y.1
""".splitlines()
_HANG = b"import time\ndef help(console, words):\n print('hung')\n time.sleep(60)"
_PATIENCE_MS = 20_000


class Hang:
    """A board as `flash` leaves it, with cab 1 driving in block A. Typing `help` hangs it."""

    def __init__(self, uf2: Path, lines: list[str]) -> None:
        image, clock = Image(), Clock()
        hang = {"blockpost/console/manual.py": _HANG}
        install(image, firmware_files(hang), lines)
        plan = build_layout(lines, generate=False).plan
        self.board = Board(clock)
        self.harness = harness = Harness(self.board, World(plan, clock), Hands())
        self.chip = Chip(uf2, bytes(image))
        self._pins = Pins(self.chip, self.board)
        self.live: dict[int, float] = {}  # by lead: each that carries power to the track
        leads = [*harness.leads("cab", 0, "pwm")]
        for block in range(len(plan.blocks)):
            leads += harness.leads("block", block, "relays")
        for lead in leads:
            harness.load(lead, partial(self.live.__setitem__, lead))
        harness.occupy(0, True)
        self._hurry_until(lambda: self.chip.rp2040.watchdog._enable)
        self._pass_ms(200)
        self.chip.usb.write(b"start 1 A east\r")
        self._hurry_until(lambda: b"ok\r\n" in self.chip.usb.received)
        harness.work("cab", 0, "throttle", "20")
        for _ in range(5):
            self._pass_ms(100)
        if not all(map(self.live.get, leads)):
            raise Failure("the train that was to be hung has no power")

    def _pass_ms(self, milliseconds: int) -> None:
        self.chip.run_us(5000)
        self.chip.jump_us(1000 * milliseconds)
        self.chip.run_us(5000)

    def _hurry_until(self, done: Callable[[], object]) -> None:
        deadline = self.chip.now_us + 1000 * _PATIENCE_MS
        while not done():
            if self.chip.now_us > deadline:
                raise Failure("the firmware did not start:\n" + self.chip.usb.read().decode())
            hurry_on(self.chip)

    def time_ms(self) -> int:
        """From the command until the last of them is off. Nothing is hurried."""
        began = self.chip.now_us
        self.chip.usb.write(b"help\r")
        self.chip.until(b"hung")
        while any(self.live.values()) and self.chip.now_us - began < 1000 * _PATIENCE_MS:
            self.chip.run_us(1000)
        return round((self.chip.now_us - began) / 1000)


def measure_hang(uf2: Path) -> dict[str, int]:
    return {"hang_ms": Hang(uf2, LAYOUT).time_ms()}
