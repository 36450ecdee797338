"""A Pico in rp2040py, stepped by its caller: no threads, and the same result every time.

It mends several of rp2040py's faults through private names, so that version is pinned.
"""

import functools
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from blockpost_host.board.image import BLOCK_BYTES, BLOCKS
from blockpost_host.emulator.runtimes.rp2040.usb import Usb
from blockpost_host.errors import BadUsage, Failure

_FLASH_END = 2 << 20
_FILES_START = _FLASH_END - BLOCK_BYTES * BLOCKS
_PWM_FUNCTION = 4
_I2C_TX_EMPTY = 1 << 4
_ERASES, _READ_STATUS, _BUSY = (0x20, 0xD8), 0x05, 1  # the flash chip's commands, and its answer
TIMED_OUT, FORCED = 1, 2  # why the watchdog reset the chip


@functools.cache
def program(uf2: Path) -> bytes:
    mcu: Any = RP2040()
    mcu.load_bootrom(BOOTROM_B1)
    try:
        load_uf2(uf2, mcu)
    except (OSError, ValueError, IndexError) as error:
        raise BadUsage(f"{uf2} cannot be loaded as a UF2 file: {error}") from None
    code = bytes(mcu.flash[:_FILES_START])
    if b"Raspberry Pi Pico with RP2040" not in code:
        raise BadUsage(f"{uf2} is not MicroPython for the plain Pico (RPI_PICO)")
    return code


def _mend_uart(uart: Any) -> None:
    """The transmit interrupt could not be cleared, so UART() never returned."""
    uart.check_interrupts = lambda: uart.rp2040.set_interrupt(
        uart.irq, bool(uart._interrupt_status & uart._interrupt_mask)
    )


def _mend_i2c(i2c: Any) -> None:
    """TX_EMPTY did not follow a NACK, so a write to an absent chip timed out."""
    abort = i2c._abort

    def abort_and_empty(reason: int) -> None:
        abort(reason)
        i2c._set_interrupts(_I2C_TX_EMPTY)

    i2c._abort = abort_and_empty


def _slow_erases(chip: "Chip") -> None:
    """rp2040py's flash is done at once. A real one reports itself busy, and nothing else runs."""
    ssi = chip.rp2040.ssi
    apply, shift = ssi._apply_command, ssi._shift_byte

    def apply_slowly() -> None:
        if ssi._write_enabled and ssi._tx_buffer and ssi._tx_buffer[0] in _ERASES:
            chip.erased_at_us = chip.now_us + 1000 * chip.erase_ms
        apply()

    def shift_when_ready(byte: int) -> int:
        answer = int(shift(byte))
        if ssi._tx_buffer[0] != _READ_STATUS or chip.now_us >= chip.erased_at_us:
            return answer
        chip.clock.tick(500_000)  # rather than emulate each poll
        return answer | _BUSY

    ssi._apply_command, ssi._shift_byte = apply_slowly, shift_when_ready


class Chip:
    """Just powered up. `Chip(uf2, old.filesystem())` is a power cut."""

    def __init__(self, uf2: Path, filesystem: bytes | None = None) -> None:
        mcu: Any = RP2040()
        self.rp2040, self.clock, self.stopped = mcu, mcu.clock, False  # execute_batch reads these
        self.resets: list[int] = []
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)  # this erases flash, so it comes first
        mcu.flash[:_FILES_START] = program(uf2)
        if filesystem is not None:
            mcu.flash[_FILES_START:_FLASH_END] = filesystem
        # Nothing here uses PIO or traces calls, and without them the core runs a third faster.
        self._pio, mcu.pio = mcu.pio, []
        mcu.core.bl_taken = operator.is_
        mcu.clk_peri = 48_000_000  # what MicroPython sets
        mcu.watchdog.on_watchdog_trigger = self._reset
        for pwm in mcu.pwm.channels:  # edges are slow to emulate; `pwm` reads the duty instead
            pwm.alarm_a.enable = pwm.alarm_b.enable = pwm.alarm_bottom.enable = False
        for uart in mcu.uart:
            _mend_uart(uart)
        for i2c in mcu.i2c:
            _mend_i2c(i2c)
        self.erase_ms = 45  # usual for a Pico's flash; 400 at worst
        self.erased_at_us = 0.0
        _slow_erases(self)
        self.usb = Usb(mcu)
        self._alarm = self.clock.create_alarm(self.stop)
        mcu.core.pc = 0x10000000

    def filesystem(self) -> bytes:
        return bytes(self.rp2040.flash[_FILES_START:_FLASH_END])

    @property
    def now_us(self) -> float:
        return float(self.clock.nanos / 1000)

    def stop(self) -> None:
        """For hooks: end `run_us` early."""
        self.stopped = True

    def run_us(self, microseconds: float) -> None:
        self.stopped = False
        self._alarm.schedule(microseconds * 1000)
        machine: Any = self
        while not self.stopped:
            execute_batch(machine, 1)

    @property
    def timer_us(self) -> int:
        """The time that the firmware reads."""
        return int(self.rp2040.timer._micros())

    def jump_us(self, microseconds: int) -> None:
        """Move the time that the firmware reads. The watchdog, USB and `now_us` see nothing."""
        timer = self.rp2040.timer
        before = self.timer_us
        timer._epoch_nanos -= microseconds * 1000
        for alarm in timer.alarms:
            if alarm.armed:
                left = (alarm.target_micros - before) & 0xFFFFFFFF
                alarm.clock_alarm.schedule(max(0, left - microseconds) * 1000)

    def _reset(self) -> None:
        mcu = self.rp2040
        self.resets.append(mcu.watchdog._reason)
        before = [pin.value for pin in mcu.gpio]
        mcu.pio = self._pio
        mcu.enter_reset(from_watchdog=True)
        mcu.pio = []
        mcu.watchdog.write_uint32(0, 0)  # rp2040py leaves it armed
        self.usb.reset()
        for pin, was in zip(mcu.gpio, before, strict=True):  # and does not tell the listeners
            if pin.value != was:
                for listener in list(pin._listeners):
                    listener(pin.value, was)
        mcu.leave_reset()

    def until(self, text: bytes, timeout_us: float = 20e6) -> bytes:
        """Run until the chip prints `text`, and take all that it printed up to there."""
        received, end = self.usb.received, self.now_us + timeout_us
        while text not in received:
            if self.now_us > end:
                printed = self.usb.read().decode(errors="replace")
                raise Failure(f"the emulated chip did not print {text!r}, but:\n{printed}")
            self.run_us(500)
        data = bytes(received[: received.index(text) + len(text)])
        del received[: len(data)]
        return data

    def enter_raw_repl(self) -> "Chip":
        """For a filesystem with no main.py."""
        self.until(b">>> ")
        self.usb.write(b"\x01")
        self.until(b"CTRL-B to exit\r\n>")
        return self

    def start(self, code: str) -> None:
        self.usb.write(code.encode() + b"\x04")
        self.until(b"OK")

    def finish(self, timeout_us: float = 20e6) -> str:
        """What the code that was started has printed."""
        printed, _, error = self.until(b"\x04>", timeout_us)[:-2].decode().partition("\x04")
        if error:
            raise Failure(printed + error)
        return printed.replace("\r", "").strip()

    def exec(self, code: str, timeout_us: float = 20e6) -> str:
        self.start(code)
        return self.finish(timeout_us)

    def attach_spi(self, unit: int, exchange: Callable[[int], int]) -> None:
        """`exchange` turns each byte sent into the one received, after its time on the wire."""
        spi = self.rp2040.spi[unit]
        sent = bytearray(1)
        done = self.clock.create_alarm(lambda: spi.complete_transmit(exchange(sent[0])))

        def transmit(byte: int) -> None:
            sent[0] = byte
            done.schedule(8e9 / spi.clock_frequency)

        spi.on_transmit = transmit

    def pwm_hz(self, gpio: int) -> int:
        pwm = self.rp2040.pwm.channels[gpio >> 1 & 7]
        return round(float(self.rp2040.clk_sys * 16 / pwm.div / (pwm.top + 1)))

    def pwm(self, gpio: int) -> float | None:
        """The duty, from 0 to 1; None if the pin is not a running PWM."""
        pwm = self.rp2040.pwm.channels[gpio >> 1 & 7]
        if self.rp2040.gpio[gpio].function_select != _PWM_FUNCTION or not pwm.csr & 1:
            return None
        return float(min(1, (pwm.cc >> 16 * (gpio & 1) & 0xFFFF) / (pwm.top + 1)))
