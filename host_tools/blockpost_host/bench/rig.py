"""An emulated chip on the benchmark's railroad, with a stopwatch on its pins."""

import re
from itertools import pairwise
from pathlib import Path

from blockpost import marks
from blockpost_host.bench.railroad import results
from blockpost_host.board.bundle import compile_source, firmware_files
from blockpost_host.board.image import Image
from blockpost_host.board.install import install
from blockpost_host.emulator.board import Board, Level
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.harness import Hands, Harness
from blockpost_host.emulator.runtimes.rp2040.chip import Chip
from blockpost_host.emulator.runtimes.rp2040.hurry import hurry
from blockpost_host.emulator.runtimes.rp2040.pins import Pins
from blockpost_host.emulator.world import World
from blockpost_host.errors import Failure
from blockpost_host.files import build_layout

_LONGEST_BOOT_US = 20e6


class Rig:
    def __init__(self, uf2: Path, lines: list[str], probed: bool = True) -> None:
        """`probed`: it waits at the prompt for `call`. Otherwise it is just being powered up."""
        self.plan = build_layout(lines, generate=False).plan
        files = firmware_files()
        if probed:
            del files["main.py"]
            probe = Path(__file__).with_name("probe.py")
            files["probe.mpy"] = compile_source(probe.name, probe.read_bytes())
        image = Image()
        install(image, files, lines)
        image.remove(marks.TRIAL)  # as at every power-up but the first
        clock = Clock()
        self.board = Board(clock)
        self.harness = Harness(self.board, World(self.plan, clock), Hands())
        self.chip = Chip(uf2, bytes(image))
        if probed:
            self.chip.enter_raw_repl()
        Pins(self.chip, self.board)
        self._scans: list[float] = []
        inputs = [chip for chip in self.plan.wiring.chips if chip.part == "hc165"]
        for chain in inputs[:1]:
            self.board.watchers[chain.settings["load"]].append(self._strobed)

    def _strobed(self, level: Level) -> None:
        """Each scan loads the input registers once."""
        if not level:
            self._scans.append(self.chip.now_us)

    def call(self, code: str, until: str) -> dict[str, int]:
        """Run a function of the probe until it reports `until`. Loading is hurried, not timed."""
        chip = self.chip
        chip.start("import probe; probe." + code)
        while not re.search(rb"@ %b \d+\r\n" % until.encode(), chip.usb.received):
            if b"\x04>" in chip.usb.received:
                raise Failure(chip.usb.read().decode(errors="replace"))
            hurry(chip)
            chip.run_us(200)
        self._scans.clear()
        return results(chip.usb.read().decode())

    @property
    def scan_began_us(self) -> float:
        """When the present scan read its inputs."""
        return self._scans[-1]

    def boot_ms(self) -> int:
        """In true time, until the first scan reads the inputs. The read before that primes them."""
        while len(self._scans) < 2:
            if self.chip.now_us > _LONGEST_BOOT_US:
                raise Failure("the chip did not start:\n" + self.chip.usb.read().decode())
            self.run(10)
        return round(self._scans[1] / 1000)

    def scan_times(self) -> list[float]:
        """The length of each scan since the last call."""
        times = [end - start for start, end in pairwise(self._scans)]
        del self._scans[:-1]
        return times

    def run(self, milliseconds: float) -> None:
        self.chip.run_us(1000 * milliseconds)

    def skip(self, milliseconds: int) -> None:
        """Move the firmware's clock on, as a scan begins, so that no scan is measured short."""
        count = len(self._scans)
        while len(self._scans) == count:
            self.chip.run_us(20)
        self.chip.jump_us(1000 * milliseconds)

    def command(self, line: str) -> str:
        self.chip.usb.read()
        self.chip.usb.write(line.encode() + b"\r")
        reply = ""
        while not reply.endswith("ok\r\n"):
            reply += self.chip.until(b"\r\n").decode()
            if "error: " in reply:
                raise Failure(f"{line}: {reply}")
        return reply

    def occupy(self, name: str, occupied: bool) -> None:
        self.harness.occupy(self.plan.blocks.need(name), occupied)
