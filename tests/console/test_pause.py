"""What is worked while `apply` or `commission off` has no railroad, and what fails meanwhile."""

import subprocess

import pytest

from blockpost.controller import Controller
from blockpost.logic import lasting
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


BUTTONS = {
    "gpio": "wire system stop=!GP9",
    "74hc165": "bus S spi sck=GP18 mosi=GP19 miso=GP20\nchip I 74hc165 bus=S count=2 load=GP13\n"
    "wire system stop=I.11",
    "mcp23017": "bus S i2c sda=GP20 scl=GP21\nchip I mcp23017 bus=S\nwire system stop=!I.9",
    "pcf8574": "bus S i2c sda=GP20 scl=GP21 khz=100\nchip I pcf8574 bus=S\nwire system stop=!I.3",
}


@pytest.mark.parametrize("chip", BUTTONS)
@pytest.mark.parametrize("pressed", [True, False])
def test_a_stop_button_that_is_let_go_again_in_apply_holds(chip, pressed):
    with settled(ON_A_NODE + "\n" + BUTTONS[chip]) as s:
        play(s, STANDING)
        in_the_pause(s, "apply", "input system stop=on\nwait 0.02\ninput system stop=off" * pressed)
        play(s, "expect system stopped=" + ("yes" if pressed else "no"))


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
            patch.setattr(lasting, "known_of", no_memory)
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


LOAN = """
import sys
from blockpost.compat import load
from blockpost.heap import Loan

def main():
    with Loan():
        load("layout.build").Builder(["cab 1", "track A B"], True).run()
        ballast, count = [None] * 20000, 0
        try:
            while True:
                ballast[count] = bytearray(64)
                count += 1
        except MemoryError:
            pass
        for place in range(0, 40, 2):
            ballast[place] = None
    ballast.clear()
    print(*[name for name in sys.modules if "layout" in name])

main()
"""


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_a_loan_ends_though_only_scraps_of_memory_are_free(runtime):
    command = [find_interpreter(), "-X", "heapsize=1M", "-c", LOAN]
    done = subprocess.run(command, capture_output=True, text=True, env=interpreter_environment())
    assert (done.returncode, done.stdout + done.stderr) == (0, "\n")
