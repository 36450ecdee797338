"""Runs plain computing in Unicorn, which is far faster than rp2040py, but counts no time.

It is for booting, long stalls and the console's chatter, where minutes would otherwise go. As soon
as the program touches a bus, USB or the watchdog, rp2040py takes over again at that instruction.
"""

import contextlib
import ctypes
import functools
import os
import threading
import time
from typing import Any

import unicorn
from unicorn import arm_const as arm

from blockpost_host.emulator.runtimes.rp2040.chip import Chip
from blockpost_host.errors import Failure

_ROM, _FLASH, _RAM, _TIMER, _SIO = 0, 0x10000000, 0x20000000, 0x40054000, 0xD0000000
_FLASH_BYTES = 2 << 20
_REGISTERS = (
    *range(arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R12 + 1),
    arm.UC_ARM_REG_SP,
    arm.UC_ARM_REG_LR,
    arm.UC_ARM_REG_PC,
)
_FLAGS = {"n": 31, "z": 30, "c": 29, "v": 28}
_PAGE = 1024
_AWAKE_US, _ASLEEP_US = 8, 2000
_ENDLESS_S = 600  # of the computer's time; only a program that has hung gets there


class _Patience(threading.Thread):
    """Ends a run that never would. Unicorn's own timeout polls, which keeps a second core busy."""

    running: tuple[Any, float] | None = None  # the engine, and when it began

    def run(self) -> None:
        while True:
            time.sleep(1)
            if (running := self.running) and time.monotonic() - running[1] > _ENDLESS_S:
                running[0].emu_stop()


@functools.cache
def _patience() -> _Patience:
    """One for all runs, since starting a thread takes longer than most of them."""
    thread = _Patience(daemon=True)
    thread.start()
    return thread


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_patience.cache_clear)


class _Engine:
    """Shares the chip's memory, and keeps its translated code from one run to the next."""

    def __init__(self, chip: Chip) -> None:
        self._chip, self._mcu = chip, chip.rp2040
        uc: Any = unicorn
        self._cpu = cpu = uc.Uc(uc.UC_ARCH_ARM, uc.UC_MODE_THUMB | uc.UC_MODE_MCLASS)
        self._code: dict[int, bytes] = {}  # each page of RAM that has been run, as it then was
        self._wanted = 0  # the page that was about to be run
        mcu = chip.rp2040
        for address, memory, access in (
            (_ROM, mcu.bootrom, uc.UC_PROT_READ | uc.UC_PROT_EXEC),
            (_FLASH, mcu.flash[:_FLASH_BYTES], uc.UC_PROT_READ | uc.UC_PROT_EXEC),
            # Writing to memory that may be run is slow, so pages are made so only as needed.
            (_RAM, mcu.sram, uc.UC_PROT_READ | uc.UC_PROT_WRITE),
        ):
            start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
            cpu.mem_map_ptr(address, memory.nbytes, access, start)
        for base in (_SIO, _TIMER):  # the divider, the spin locks and the time are in constant use
            cpu.mmio_map(base, 0x4000, self._read, base, self._write, base)
        cpu.hook_add(uc.UC_HOOK_MEM_FETCH_PROT, self._fetched)

    def _read(self, cpu: Any, offset: int, size: int, base: int) -> int:
        if base == _TIMER:
            self._chip.clock.tick(1000)  # or a wait would never end
        return int(self._mcu.read_uint32(base + offset))

    def _write(self, cpu: Any, offset: int, size: int, value: int, base: int) -> None:
        self._mcu.write_uint32(base + offset, value)

    def _page(self, start: int) -> bytes:
        return bytes(self._mcu.sram[start - _RAM : start - _RAM + _PAGE])

    def _fetched(self, cpu: Any, access: int, address: int, *rest: object) -> bool:
        self._wanted = address - address % _PAGE
        return False

    def run(self) -> None:
        uc: Any = unicorn
        cpu, core = self._cpu, self._mcu.core
        for start, was in self._code.items():
            if (now := self._page(start)) != was:  # rp2040py may have put other code there
                cpu.ctl_remove_cache(start, start + _PAGE)
                self._code[start] = now
        for index, register in enumerate(_REGISTERS[:-1]):
            cpu.reg_write(register, core.registers[index])
        flags = sum(getattr(core, flag) << bit for flag, bit in _FLAGS.items())
        cpu.reg_write(arm.UC_ARM_REG_APSR, flags)
        cpu.reg_write(arm.UC_ARM_REG_PRIMASK, 0)
        _patience().running = running = cpu, time.monotonic()
        try:
            pc = core.pc
            while True:
                self._wanted = 0
                with contextlib.suppress(uc.UcError):
                    cpu.emu_start(pc | 1, 0xFFFFFFFE)
                if not self._wanted:
                    break
                cpu.mem_protect(self._wanted, _PAGE, uc.UC_PROT_ALL)
                self._code[self._wanted] = self._page(self._wanted)
                pc = cpu.reg_read(arm.UC_ARM_REG_PC)
            if time.monotonic() - running[1] > _ENDLESS_S:
                raise Failure("the firmware has hung")
        finally:
            _patience().running = None
        for index, register in enumerate(_REGISTERS):
            core.registers[index] = cpu.reg_read(register)
        flags = cpu.reg_read(arm.UC_ARM_REG_APSR)
        for flag, bit in _FLAGS.items():
            setattr(core, flag, bool(flags >> bit & 1))
        core.pm = bool(cpu.reg_read(arm.UC_ARM_REG_PRIMASK))
        core.event_registered = core.interrupts_updated = True


_engine = functools.lru_cache(maxsize=1)(_Engine)


def hurry(chip: Chip) -> None:
    core = chip.rp2040.core
    if not chip.usb.connected:
        return
    if core.waiting or core.ipsr or core.pm or core.pending_interrupts & core.enabled_interrupts:
        return
    _engine(chip).run()


def hurry_on(chip: Chip) -> None:
    """Hurry, and then get past whatever stopped that. Call it over and over."""
    hurry(chip)
    slowly = chip.rp2040.core.waiting or not chip.usb.connected
    chip.run_us(_ASLEEP_US if slowly else _AWAKE_US)
