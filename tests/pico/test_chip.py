"""Stock MicroPython on the emulated RP2040. These need PICO_UF2, and take minutes."""

import json
import os
import subprocess
import sys

import pytest

from blockpost_host.bench import hanging
from blockpost_host.board import flashing
from blockpost_host.board.bundle import firmware_files, sources
from blockpost_host.board.image import Image, make_image
from blockpost_host.board.install import install, saved_layout
from blockpost_host.board.ports import Address
from blockpost_host.board.remote import Remote
from blockpost_host.emulator.board import Board
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.runtimes import pico
from blockpost_host.emulator.runtimes.rp2040 import snapshot
from blockpost_host.emulator.runtimes.rp2040.chip import FORCED, TIMED_OUT, Chip
from blockpost_host.emulator.runtimes.rp2040.hurry import hurry_on
from blockpost_host.emulator.runtimes.rp2040.pins import Pins
from blockpost_host.emulator.session import Session
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.files import build_layout, load_layout
from helpers import ROOT, SCENARIOS, play
from pico_helpers import PWM, RELAY_A, WIRED, blockpost, serving

SLOW = pytest.mark.skipif(not os.environ.get("PICO_SLOW"), reason="set PICO_SLOW for the longest")
# It takes the place of `help`, so that a test can make the firmware fail.
FAULTS = b"""
import machine, time
def help(console, words):
    if words == ["hang"]:
        time.sleep(60)
    if words == ["soft"]:
        machine.soft_reset()
    if words == ["flood"]:
        return ("x" * 99 for _ in range(30))
    if words == ["later"]:
        return ("x" * 99 if n else 100 for n in range(30))
    return 1 // 0
"""


def test_the_runtime_says_what_it_needs(monkeypatch):
    monkeypatch.delenv("PICO_UF2", raising=False)
    with pytest.raises(BadUsage, match="needs PICO_UF2"):
        blockpost("test", "--runtime", "pico", SCENARIOS / "cabs")


@pytest.fixture
def running(uf2, monkeypatch, request):
    """Cab 1 has power on. The parameter is where ticks_ms starts."""
    faulty = {"blockpost/console/manual.py": FAULTS}
    monkeypatch.setattr(pico, "firmware_files", lambda: firmware_files(faulty))
    with Session(build_layout(WIRED), "pico", getattr(request, "param", 0)) as session:
        session.advance(5200)
        play(session, "occupy A\nstart 1 A east\ninput cab 1 throttle=10")
        assert session.board.driven[PWM] > 0 and session.board.driven[RELAY_A] == 0
        yield session


def test_an_unread_port_never_holds_up_the_scan(running):
    running.reading = False
    running.send(b"help flood\n")
    running.advance(3000)
    assert running.runtime.chip.usb._held
    running.send(b"\x03")
    running.advance(10)
    assert running.board.driven[PWM] == 0
    running.reading = True
    running.advance(300)
    assert any(notice.startswith("dropped") for notice in running.notices)
    assert running.order("resume") == []  # so Ctrl-C raised nothing


@pytest.mark.parametrize("unread_first", [False, True])
def test_an_unplugged_or_suspended_port_never_holds_up_the_scan(running, unread_first):
    chip = running.runtime.chip
    running.reading = not unread_first
    running.send(b"help later\n")
    running.advance(150 if unread_first else 20)
    chip.usb.suspend()
    running.advance(200)
    running.harness.work("cab", 0, "throttle", "0")
    began = chip.now_us
    running.advance(2000)
    assert running.board.driven[PWM] == 0 and chip.now_us - began < 300_000
    chip.usb.resume()
    running.reading = running.board.changed = True
    running.advance(300)
    assert any(notice.startswith("dropped") for notice in running.notices)
    assert running.show("cab", "1")["state"] == "running"


def test_a_crash_drives_outputs_safe_and_then_resets(running):
    levels = {PWM: [], RELAY_A: []}
    for gpio, seen in levels.items():
        running.board.watchers[gpio].append(seen.append)
    with pytest.raises(Failure):
        running.command("help crash")
    chip = running.runtime.chip
    assert (levels[PWM][-2:], levels[RELAY_A]) == ([0, None], [1, None])
    assert chip.resets == [FORCED]
    assert b"ZeroDivisionError" in Image(chip.filesystem()).read("crash.txt")


def run_until(chip, done):
    deadline = chip.now_us + 20e6
    while not done():
        assert chip.now_us < deadline, chip.usb.read()
        hurry_on(chip)


def test_a_soft_reset_leaves_no_pin_driven_and_no_watchdog(running):
    levels = []
    running.board.watchers[PWM].append(levels.append)
    with pytest.raises(Failure):
        running.command("help soft")
    chip = running.runtime.chip
    assert levels[-2:] == [0, None] and chip.resets == [FORCED]
    run_until(chip, lambda: b">>> " in chip.usb.received)
    chip.run_us(20e6)
    assert chip.resets == [FORCED] and set(running.board.driven) == {None}
    chip.usb.write(b"\x04")  # a soft reset at the prompt starts Blockpost, with every cab idle
    run_until(chip, lambda: chip.rp2040.watchdog._enable)
    assert (running.board.driven[PWM], running.board.driven[RELAY_A]) == (0, 1)


def test_the_watchdog_ends_a_hang(running):
    chip = running.runtime.chip
    began = chip.now_us
    with pytest.raises(Failure):
        running.command("help hang")
    assert chip.resets == [TIMED_OUT] and chip.now_us - began < 700_000
    assert running.board.driven[PWM] is None


def test_chips_on_i2c_are_off_within_a_second_of_a_hang(uf2):
    assert hanging.measure_hang(uf2)["hang_ms"] <= 1000


@pytest.mark.parametrize("running", [2**30 - 8000], indirect=True)
def test_a_timer_runs_across_the_wrap_of_ticks(running):
    play(running, "occupy B\nvacate A")
    assert running.runtime.chip.timer_us // 1000 < 2**30
    play(running, "wait 4.5\nexpect block A occupied=yes\nwait 0.5\nexpect block A occupied=no")
    assert running.runtime.chip.timer_us // 1000 > 2**30


def test_a_restored_chip_goes_on_exactly_as_the_saved_one(uf2):
    chip = Chip(uf2).enter_raw_repl()
    chip.start("import time\nfor n in range(3):\n time.sleep_ms(2)\n print(time.ticks_us())")
    chip.run_us(3000)
    twin = snapshot.restore(uf2, snapshot.save(chip))
    assert twin.finish() == chip.finish() != ""
    assert bytes(twin.rp2040.sram) == bytes(chip.rp2040.sram)


def test_i2c_strips_and_uarts_reach_the_board(uf2):
    class Memory:
        dead, data = False, b""

        def write(self, data):
            self.data = data

        def read(self, count):
            taken, self.data = self.data[:count], self.data[count:]
            return taken

    board, frames, heard = Board(Clock()), [], bytearray()
    board.i2c_devices[0, 0x20] = Memory()
    board.strips[6] = lambda timing, data: frames.append(data)
    board.uarts[0].devices.append(heard.extend)
    chip = Chip(uf2).enter_raw_repl()
    pins = Pins(chip, board)
    chip.exec("from machine import *\nbus = I2C(0, sda=Pin(4), scl=Pin(5), timeout=900)")
    board.i2c_held[0] = 1
    with pytest.raises(Failure, match="ETIMEDOUT"):
        chip.exec("bus.writeto(0x20, b'a')")
    board.i2c_held[0] = 0
    with pytest.raises(Failure, match="EIO"):
        chip.exec("bus.writeto(0x21, b'a')")
    assert chip.exec("bus.writeto(0x20, b'abc')\nprint(bus.readfrom(0x20, 2))") == "b'ab'"
    chip.exec("import neopixel\nn = neopixel.NeoPixel(Pin(6), 1)\nn[0] = 1, 2, 255\nn.write()")
    chip.exec("uart = UART(0, 19200)\nuart.write(b'out')")
    board.uarts[0].feed(b"in\x03")
    board.clock.tick(10)
    pins.refresh()
    assert chip.exec("print(uart.read())") == r"b'in\x03'"
    assert (frames, heard) == ([b"\x02\x01\xff"], b"out")


def port_of(chip):
    def exchange(typed):
        chip.usb.write(typed)
        for _ in range(20):
            if chip.rp2040.core.waiting and chip.usb.connected:
                chip.run_us(200)  # an idle chip must not outrun the computer to its watchdog
                break
            hurry_on(chip)
        else:
            chip.clock.tick(1e6)  # nor a busy one's waits outlast the computer's patience
        return chip.usb.read()

    return serving(exchange)


def test_mpremote_takes_over_from_another_program_with_a_watchdog(uf2, tmp_path):
    """With a firmware of two small files, since copying is slow to emulate."""
    other = b"import machine, time\nw = machine.WDT(timeout=8000)\nwhile 1: w.feed(); time.sleep(1)"
    chip = Chip(uf2, make_image({"main.py": other, "blockpost/old/a.py": b""}))
    small = {"main.py": firmware_files()["main.py"], "blockpost/new/b.mpy": bytes(range(256)) * 13}
    with port_of(chip) as url:
        address = Address(url)
        flashing.stop_board(address, lambda what, lines: None, print)
        with Remote(address) as board:
            assert not chip.rp2040.watchdog._enable
            assert install(board, small, WIRED) == 2
    image = Image(chip.filesystem())
    assert chip.resets == [FORCED]
    assert {name: image.read(name) for name in small} == small
    assert image.read("main.py.before-blockpost") == other
    assert (saved_layout(image), image.fs.listdir("blockpost")) == (WIRED, ["new"])


@SLOW
def test_the_whole_flash_of_a_running_board(uf2, tmp_path):
    image = Image()
    install(image, firmware_files() | {"blockpost/console/help/1-running.txt": b""}, WIRED)
    chip = Chip(uf2, bytes(image))
    Pins(chip, Board(Clock()))
    run_until(chip, lambda: chip.rp2040.watchdog._enable)
    path = tmp_path / "my.layout"
    path.write_text("\n".join([*WIRED, "# new"]))
    with port_of(chip) as url:
        assert blockpost("console", "--port", url, typed="option slow=11\n").exit_code == 0
        result = blockpost("flash", path, "--port", url)
    assert "and 1 of" in result.stdout and "The board is running" in result.stdout
    assert chip.resets == [FORCED, FORCED]
    assert saved_layout(Image(chip.filesystem())) == load_layout(path).lines
    assert ["slow=11" in kept.read_text() for kept in tmp_path.glob("my.board-*")] == [True]


@SLOW
def test_the_steps_for_mip_give_a_running_board(uf2, tmp_path):
    """mpremote copies two of the package's files, and the rest are there already."""
    urls = json.loads((ROOT / "package.json").read_text())["urls"]
    copied = {name: str(ROOT / url) for name, url in urls if name.endswith(("spi.py", "main.py"))}
    (tmp_path / "package.json").write_text(json.dumps({"urls": list(copied.items())}))
    (tmp_path / "my.layout").write_text("\n".join(WIRED))
    rest = {name: path.read_bytes() for name, path in sources().items() if name not in copied}
    chip, board = Chip(uf2, make_image(rest)), Board(Clock())
    Pins(chip, board)
    with port_of(chip) as url:
        for step in ("mip install --target / package.json", "cp my.layout :layout.txt", "reset"):
            command = [sys.executable, "-m", "mpremote", "connect", url, *step.split()]
            subprocess.run(command, cwd=tmp_path, check=True)
    run_until(chip, lambda: chip.resets)
    chip.usb.read()
    run_until(chip, lambda: chip.rp2040.watchdog._enable or b">>> " in chip.usb.received)
    assert (board.driven[PWM], board.driven[RELAY_A]) == (0, 1), chip.usb.read()
    assert chip.rp2040.watchdog._enable, chip.usb.read()
