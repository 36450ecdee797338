"""Blinka's real classes for a Raspberry Pi 4, with the emulated board in place of Linux's devices.

Run as a script, this measures the scan of 1,000 blocks and 32 cabs.
"""

import enum
import gc
import os
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from blockpost_host.emulator import machine as emulated
from blockpost_host.emulator.runtimes import cpython
from blockpost_host.emulator.session import Session
from blockpost_host.files import build_layout
from blockpost_host.linux import machine
from blockpost_host.scenario.runner import perform
from blockpost_host.wiring.assign import assign

linux = SimpleNamespace(board=None, requested=set(), spi_bits=0, i2c_bits=0, chips_ns=0)
Value = enum.Enum("Value", "INACTIVE ACTIVE")
Direction = enum.Enum("Direction", "INPUT OUTPUT")
Bias = enum.Enum("Bias", "DISABLED PULL_UP PULL_DOWN")


class Request:
    def __init__(self, config, consumer):
        self.board, self.requested, self.lines = linux.board, linux.requested, set(config)
        if self.requested & self.lines:
            raise OSError(16, "Device or resource busy")
        self.requested |= self.lines

    def reconfigure_lines(self, config):
        for gpio, settings in config.items():
            self.board.pin_pull(gpio, int(settings.bias is Bias.PULL_UP))
            if settings.direction is Direction.OUTPUT:
                self.set_value(gpio, settings.output_value)
            else:
                self.board.pin_write(gpio, None)

    def set_value(self, gpio, value):
        self.board.pin_write(gpio, int(value is Value.ACTIVE))

    def get_value(self, gpio):
        return Value.ACTIVE if self.board.pin_read(gpio) else Value.INACTIVE

    def release(self):
        self.requested -= self.lines


def gpio_chip(path):
    info = SimpleNamespace(label="pinctrl-bcm2711", num_lines=58)
    return SimpleNamespace(get_info=lambda: info, close=lambda: None, request_lines=Request)


def _on_the_wire(transfer, *arguments):
    """Real chips take none of the Pi's time but that of their bits."""
    began = time.thread_time_ns()
    try:
        return transfer(*arguments)
    finally:
        linux.chips_ns += time.thread_time_ns() - began


class SMBus:
    def __init__(self, unit):
        self.unit = unit

    def _transfer(self, address, sent, count):
        linux.i2c_bits += 9 * (len(sent) + bool(sent) + count + bool(count)) + 2
        return _on_the_wire(linux.board.i2c_transfer, self.unit, address, bytes(sent), count)

    def write_bytes(self, address, data):
        self._transfer(address, data, 0)

    def read_bytes(self, address, count):
        return self._transfer(address, b"", count)

    read_i2c_block_data = _transfer


class SpiDevice:
    def __init__(self, device):
        self.unit = device[0]

    def transfer(self, data):
        assert self.mode == 0 and len(data) <= 4096
        linux.spi_bits += 8 * len(data)
        return _on_the_wire(linux.board.spi_transfer, self.unit, bytes(data))

    writebytes = transfer


GPIOD = SimpleNamespace(
    __version__="2.3.0",
    Chip=gpio_chip,
    LineSettings=SimpleNamespace,
    line=SimpleNamespace(Value=Value, Direction=Direction, Bias=Bias),
)


def _machine_on(board):
    linux.board, linux.requested = board, set()
    return machine.Machine()


@contextmanager
def raspberry_pi():
    """Within this, a Session's firmware reaches its chips through Blinka."""
    forced = {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}
    paths = "adafruit_blinka.microcontroller.generic_linux.raspberry_pi_pin._chip_paths"
    with ExitStack() as stack:
        sys.modules["gpiod"] = GPIOD
        stack.callback(sys.modules.pop, "gpiod")
        stack.enter_context(patch.dict(os.environ, forced))
        stack.enter_context(patch(paths, lambda: [Path("gpiochip0")]))
        stack.enter_context(patch("Adafruit_PureIO.smbus.SMBus", SMBus))
        stack.enter_context(patch("Adafruit_PureIO.spi.SPI", SpiDevice))
        if machine.DEVICES == "/dev/":  # on a real Pi, leave its buses alone
            stack.enter_context(patch.object(machine, "_reserve", lambda path: None))
        stack.enter_context(patch.object(cpython, "Machine", _machine_on))
        yield


def big_layout(blocks, cabs):
    """A ring with a signal at every fourth block, as `blockpost wire` wires it."""
    lines = ["board pi", "option clear_delay=0.5"]
    lines += [f"cab {n + 1} accel=20 brake=30" for n in range(cabs)]
    lines += [f"block B{n} start length=120" for n in range(blocks)]
    lines += [f"track B{n} B{(n + 1) % blocks}" for n in range(blocks)]
    lines += [f"signal S{n} at=B{n}.east" for n in range(0, blocks, 4)]
    return build_layout(assign(lines, "big").survey.lines, generate=False)


def measure(blocks, cabs, seconds):
    """Every cab runs a train. Returns the blocks that each entered, and for each scan its CPU
    milliseconds, those that its bits would take to send, and those of emulating the transfers."""
    cpu_us = lambda self: time.thread_time_ns() // 1000 & (1 << 30) - 1  # noqa: E731
    with (
        raspberry_pi(),
        patch.object(emulated.Time, "ticks_us", cpu_us),  # so that the scan keeps to its budget
        Session(big_layout(blocks, cabs)) as session,
    ):
        session.advance(700)
        homes = {str(n + 1): n * (blocks // cabs) for n in range(cabs)}
        for cab, block in homes.items():
            perform(session, f"place {cab} B{block} east length=50")
        controller, scans = session.runtime.controller, []
        scan = controller.scan

        def timed():
            linux.spi_bits = linux.i2c_bits = linux.chips_ns = 0
            began = time.thread_time_ns()
            scan()
            cpu_ms = (time.thread_time_ns() - began - linux.chips_ns) / 1e6
            bus_ms = linux.spi_bits / 2000 + linux.i2c_bits / 400
            scans.append((cpu_ms, bus_ms, linux.chips_ns / 1e6))

        controller.scan = timed
        gc.collect()
        gc.freeze()  # as the scan's own process does
        try:
            for index, (cab, block) in enumerate(homes.items()):
                session.order(f"start {cab} B{block} east")
                session.harness.work("cab", index, "throttle", "60")
            session.advance(1000 * seconds)
        finally:
            gc.unfreeze()
        assert not session.violations
        entered = [int(session.show("cab", cab)["front"][1:]) - at for cab, at in homes.items()]
        return entered, scans


if __name__ == "__main__":
    entered, scans = measure(1000, 32, 20)
    print(f"{len(scans)} scans; each of 32 trains entered {min(entered)} blocks or more")
    for parts, name in enumerate(("CPU", "with the bus", "with the emulated chips too"), 1):
        times = sorted(sum(scan[:parts]) for scan in scans)
        median, rare = times[len(times) // 2], times[len(times) * 99 // 100]
        print(f"{name}: median {median:.2f} ms, 99% {rare:.2f} ms, longest {times[-1]:.2f} ms")
