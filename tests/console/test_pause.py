"""What is worked while `apply` or `commission off` has no railroad, and what fails meanwhile."""

import subprocess

import pytest

from blockpost.controller import Controller
from blockpost.logic.handover import Handover
from blockpost.logic.timers import Timers
from blockpost_host.emulator.runtimes.micropython import find_interpreter, interpreter_environment
from helpers import SCENARIOS, play, settled

LINE = "cab 1\nblock B start\ntrack A B C D"
STANDING = "occupy B\nstart 1 B east\noption slow=14"


def in_the_pause(session, command, lines):
    session.send(command.encode() + b"\n")
    session.advance(50)
    play(session, lines + "\nwait 1")


def test_a_stop_button_that_goes_down_in_apply_stops_the_new_railroad(railroad):
    s = railroad(LINE)
    play(s, STANDING)
    in_the_pause(s, "apply", "input system stop=on\ninput cab 1 throttle=30")
    play(s, "expect system stopped=yes\nexpect cab 1 front=B limit=0 speed=0")


def test_a_stop_button_that_is_down_when_commissioning_ends_stops_the_railroad():
    with settled(LINE) as s:
        play(s, "commission\ninput system stop=on\ncommission off\nexpect system stopped=yes")


def test_a_direction_switch_that_is_moved_in_apply_is_obeyed(railroad):
    s = railroad(LINE)
    play(s, STANDING)
    in_the_pause(s, "apply", "input cab 1 direction=west")
    play(s, "expect cab 1 direction=west blocks=B,A")
    # One that has not moved does not overrule the console.
    play(s, "direction 1 east\nwait 1\noption slow=13\napply\nwait 1")
    play(s, "expect cab 1 direction=east blocks=B,C")


ON_A_NODE = """cab 1
block B start
track A B C
bus LINK uart tx=GP16 rx=GP17
chip N smini bus=LINK
wire cab 1 pwm=GP0 polarity=GP1 throttle=GP26 direction=N.0
wire block A detector=GP2 relays=GP3
wire block B detector=GP4 relays=GP5
wire block C detector=GP6 relays=GP7"""


@pytest.mark.parametrize("before", ["east", "west"])
@pytest.mark.parametrize("after", ["east", "west"])
def test_so_is_one_on_a_node_which_answers_late(before, after):
    with settled(ON_A_NODE) as s:
        play(s, f"{STANDING}\ninput cab 1 direction={before}\nwait 2")
        in_the_pause(s, "apply", f"input cab 1 direction={after}")
        play(s, f"expect cab 1 direction={after}")


def test_the_emulated_railroad_goes_back_with_a_layout_that_does_not_fit(monkeypatch):
    def no_memory(*_):
        monkeypatch.undo()
        raise MemoryError

    with settled(LINE) as s:
        play(s, "occupy B\nstart 1 B east\nremove block A")
        monkeypatch.setattr(Controller, "start", no_memory)
        assert "does not fit in memory" in s.command("apply").error
        play(s, "wait 2\nexpect cab 1 blocks=B,C alarm=off\noccupy A\nexpect block A occupied=yes")


def test_a_real_pico_refuses_the_layout_of_a_pi(monkeypatch):
    with settled(ON_A_NODE) as s:
        monkeypatch.setattr(s.runtime.controller.platform, "emulated", False)
        play(s, "board pi\nbus LINK uart device=/dev/ttyUSB0")
        play(s, "chip P pca9685 bus=I\nbus I i2c sda=GP2 scl=GP3\nchip K ads7830 bus=I")
        play(s, "wire cab 1 pwm=P.0 polarity=GP8 throttle=K.0")
        play(s, "wire block A detector=GP9 relays=GP10")
        for command in ("check", "apply"):
            assert "is for a Raspberry Pi; type board pico" in s.command(command).error
        play(s, "occupy B\nexpect block B occupied=yes")


def test_a_seal_that_is_broken_in_apply_reaches_flash():
    with settled((SCENARIOS / "switches" / "lock.layout").read_text()) as s:
        play(s, "option slow=14")
        in_the_pause(s, "apply", "input lock L1 emergency=on")
        play(s, "input lock L1 emergency=off\nreboot\nexpect lock L1 state=emergency")


def test_commissioning_goes_on_if_there_is_no_memory_to_end_it(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    with settled(LINE) as s:
        play(s, "commission")
        with monkeypatch.context() as patch:
            patch.setattr(Handover, "__init__", no_memory)
            assert "not enough memory" in s.command("commission off").error
        assert "being commissioned" in s.command("show block B").error
        play(s, "commission off\nwait 6\noccupy B\nexpect block B occupied=yes")


def test_an_open_knob_stays_withheld_if_memory_ends_at_the_last_step(monkeypatch):
    add = Timers.add

    def add_or_fail(timers, name, *arguments):
        if name == "throttle_lease":
            monkeypatch.undo()
            raise MemoryError
        return add(timers, name, *arguments)

    with settled(LINE) as s:
        play(s, STANDING + "\ntrain 1 number=42\nthrottle 1 0\ninput cab 1 throttle=30\nwait 2")
        monkeypatch.setattr(Timers, "add", add_or_fail)
        assert "does not fit in memory" in s.command("apply").error
        play(s, "wait 1\nexpect cab 1 number=42 remote=lapsed speed=0")


UNLOAD = """
import gc, sys
from blockpost import loading
from blockpost.compat import load

def main():
    loading.read_plan(["cab 1", "track A B"], True)
    load("io.chips.gpio")
    ballast, count = [None] * 20000, 0
    try:
        while True:
            ballast[count] = bytearray(64)
            count += 1
    except MemoryError:
        pass
    for place in range(0, 40, 2):
        ballast[place] = None
    loading.drop_spare()
    loading.drop_rules()
    ballast.clear()
    print(*[name for name in sys.modules if name.count(".") > 2 or name.endswith("build")])

main()
"""


SCATTERED = """
from blockpost.console import editing

class Console:
    draft = ["track A B"]

    def draft_lines(self):
        return self.draft

def main():
    console = Console()
    list(editing.enter(console, "track B C"))
    ballast, count = [None] * 1000, 0
    try:
        while True:
            ballast[count] = bytearray(3000)
            count += 1
    except MemoryError:
        pass
    for place in range(0, count, 4):
        ballast[place] = None
    list(editing.enter(console, "track C D"))
    print(console.draft[-1])

main()
"""


def on_a_small_heap(script):
    command = [find_interpreter(), "-X", "heapsize=1M", "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, env=interpreter_environment())
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_modules_are_unloaded_though_only_scraps_of_memory_are_free(runtime):
    assert on_a_small_heap(UNLOAD) == (0, "\n")


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_an_edit_needs_no_long_run_of_free_memory(runtime):
    assert on_a_small_heap(SCATTERED) == (0, "track C D\n")
