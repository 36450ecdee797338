"""The firmware through Blinka's real classes, over the emulated chips."""

import fcntl

import pytest

from blockpost_host.emulator.board import Board
from blockpost_host.emulator.clock import Clock
from blockpost_host.errors import Failure
from blockpost_host.linux import machine
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.render import as_text
from blockpost_host.wiring.sheet import make_sheet
from helpers import lines_of, mistakes, play, settled
from linux_helpers import linux, measure, raspberry_pi

LAYOUT = """
board pi
option clear_delay=0.1
cab 1
block A start
track A B C
bus S spi sck=GP11 mosi=GP10 miso=GP9
bus I i2c sda=GP2 scl=GP3
chip IN 74hc165 bus=S load=GP4
chip OUT 74hc595 bus=S latch=GP5 enable=GP6
chip X mcp23017 bus=I
chip PWM pca9685 bus=I
chip POTS ads7830 bus=I
wire cab 1 pwm=PWM.0 polarity=GP12 throttle=POTS.3
wire block A detector=!GP23 relays=!GP24
wire block B detector=!IN.0 relays=!OUT.0
wire block C detector=!X.0 relays=!X.8
"""
RUN = "occupy A\nstart 1 A east\ninput cab 1 throttle=10\nwait 1\noccupy B"


@pytest.fixture
def session():
    pytest.importorskip("adafruit_blinka")
    with raspberry_pi(), settled(LAYOUT) as session:
        yield session


def power(session):
    return session.harness.on(session.harness.leads("cab", 0, "pwm")[0])


def test_a_train_runs_on_gpio_spi_and_i2c_and_all_is_safe_afterwards(session):
    play(session, RUN + "\nexpect cab 1 blocks=A,B,C throttle=10")
    assert power(session) > 0 and all(feed.cabs for feed in session.world.feeds)
    assert linux.requested == {4, 5, 6, 12, 23, 24}  # and not the pins that Linux's buses have
    session.runtime.controller.io.stop()
    session.clock.tick(50)
    assert power(session) == 0 and not any(feed.cabs for feed in session.world.feeds)


@pytest.mark.parametrize("device", ["i2c-1", "spidev0.0"])
def test_a_bus_that_another_controller_has_is_refused(tmp_path, monkeypatch, device):
    pytest.importorskip("adafruit_blinka")
    monkeypatch.setattr(machine, "DEVICES", f"{tmp_path}/")
    with (tmp_path / device).open("w") as other, raspberry_pi():
        fcntl.flock(other, fcntl.LOCK_EX)
        with pytest.raises(Failure, match=f"another Blockpost has .*{device}"):
            settled(LAYOUT)


def test_an_active_low_relay_is_never_pulsed_by_start_up_or_apply(session):
    levels = []
    session.board.watchers[24].append(levels.append)
    session.board.watchers[6].append(lambda level: levels.append(("enable", level)))
    play(session, "reboot")
    assert levels == [("enable", None), None, 1, ("enable", 1), ("enable", 0)]
    levels.clear()
    play(session, "commission\ncommission off")
    assert 0 not in levels and session.board.driven[24] == 1


def test_blinkas_own_way_would_pulse_it(session):
    import digitalio

    linux.board, levels = Board(Clock()), []
    linux.board.watchers[25].append(levels.append)
    digitalio.DigitalInOut(digitalio.Pin(25)).switch_to_output(value=True)
    assert levels == [0, 1]


@pytest.mark.parametrize("chip", ["X", "POTS"])
def test_a_silent_chip_fails_safe_and_comes_back(session, chip):
    play(session, RUN)
    assert power(session) > 0
    session.harness.chips[chip].dead = True
    play(session, "wait 0.1")
    assert power(session) == 0
    session.harness.chips[chip].dead = False
    play(session, "wait 1.5")
    assert power(session) == 0
    play(session, "input cab 1 throttle=0\nwait 0.2\ninput cab 1 throttle=20\nwait 0.5")
    assert power(session) > 0


@pytest.mark.parametrize(
    "line, cause",
    [
        ("wire cab 1 pwm=GP12", "use a pca9685"),
        ("wire cab 1 throttle=GP26", "use an ads7830"),
        ("bus S spi sck=GP18 mosi=GP19 miso=GP16", "write sck=GP11 mosi=GP10 miso=GP9, or"),
        ("bus S spi sck=GP11 mosi=GP10 miso=GP9\nwire cab 1 polarity=GP8", "already used"),
        ("bus L uart tx=GP14 rx=GP15", "write device="),
        ("bus L uart device=a\nbus M uart device=a", "another bus has"),
        ("chip L ws2812 data=GP18", "cannot time"),
    ],
)
def test_what_a_pi_cannot_do_is_refused(line, cause):
    assert [cause in text for _, text in mistakes("board pi\ncab 1\nblock A\n" + line)] == [True]


def test_an_unwired_layout_for_a_pi_runs_in_the_emulator():
    with settled("board pi\ncab 1\nblock A start\ntrack A B") as session:
        play(session, "occupy A\nstart 1 A east\nexpect cab 1 blocks=A,B")


@pytest.mark.parametrize(
    "text, words",
    [
        (
            "board pi\ncab 1\ntrack A B\nbus L uart device=/dev/ttyUSB0\nchip N smini bus=L\n"
            "wire block A detector=N.0 relays=N.24",
            ["ADS7830", "PCA9685", "input bit 1", "output bit 1", "/dev/ttyUSB0", "pins 1 and 17"],
        ),
        (
            "bus L uart tx=GP0 rx=GP1 enable=GP22\nnode N bus=L inputs=!GP2,none,GP3 outputs=GP4",
            ["input bit 3", "output bit 1", "DE to GP22"],
        ),
    ],
)
def test_the_wiring_sheet(text, words):
    sheet = " ".join(as_text(make_sheet(assign(lines_of(text), "x").survey, [])).split())
    assert [word for word in words if word not in sheet] == []
    assert ("Pico" in sheet) != text.startswith("board pi")


def test_a_thousand_blocks_and_32_cabs_scan_within_10_ms():
    pytest.importorskip("adafruit_blinka")
    entered, scans = measure(1000, 32, 3)
    times = sorted(cpu_ms + bus_ms for cpu_ms, bus_ms, _ in scans)
    assert min(entered) >= 1 and times[len(times) * 99 // 100] < 10
