"""Chips that reset, fall silent or hang their bus."""

import pytest

from blockpost_host.emulator.chips import mcp23017
from helpers import play, settled

ONCE = pytest.mark.parametrize("runtime", ["cpython"])  # others cover the same code on MicroPython
LINE = """
option clear_delay=0.5 coast=0.1
cab 1 accel=100 brake=100
cab 2
block A start
block B
block C start
track A B C
bus I i2c sda=GP16 scl=GP17 khz=100
chip X {chip} bus=I
wire cab 1 pwm=GP0 polarity=GP1 throttle=GP26
wire cab 2 pwm=GP2 polarity=GP3 throttle=GP27
wire block A detector=!GP4 relays=GP5-6
wire block B {b}
wire block C detector=!GP7 relays=GP8-9
"""
RELAYS = "detector=!X.0 relays=!X.1-2"
RUN = "place T A east at=250\nstart 1 A east\ninput cab 1 throttle=10\nwait 0.3"
REOPEN = "expect cab 1 speed=0 latched=yes\ninput cab 1 throttle=0\ninput cab 1 throttle=10\n"
EXPANDERS = pytest.mark.parametrize("chip", ["mcp23017", "pcf8574"])


def log(session):
    return "\n".join(session.order("log"))


@EXPANDERS
def test_a_reset_is_noticed_and_the_block_is_proved_again(railroad, chip):
    session = railroad(LINE.format(chip=chip, b=RELAYS))
    play(session, RUN + "\nexpect train T speed=10")
    session.harness.chips["X"].power_cut()
    play(session, "wait 0.03\nexpect cab 1 limit=0 speed=0\nexpect block B occupied=yes")
    play(session, "wait 1.2\nexpect block B occupied=no cab=1\n" + REOPEN + "wait 0.3")
    play(session, "expect train T speed=10")
    assert session.world.feeds[1].cabs == {0}
    assert "chip X has failed" in log(session) and "chip X works again" in log(session)


@ONCE
def test_a_reset_of_a_chip_with_only_inputs_is_noticed(railroad):
    """It loses its pull-ups, so what it reads means nothing."""
    session = railroad(LINE.format(chip="mcp23017", b="detector=X.8 relays=GP10-11"))
    play(session, "occupy B")
    session.harness.chips["X"].power_cut()
    play(session, "wait 1\nexpect block B occupied=yes")
    assert "chip X works again" in log(session)


@ONCE
def test_registers_scrambled_into_the_other_bank_are_put_right(railroad):
    session = railroad(LINE.format(chip="mcp23017", b=RELAYS))
    session.harness.chips["X"].registers[mcp23017.IOCON] = [0xA0, 0xA0]
    play(session, "wait 1\nexpect block B occupied=no\n" + RUN)
    assert session.world.feeds[1].cabs == {0}


@EXPANDERS
@ONCE
def test_a_hung_bus_is_clocked_free(railroad, chip):
    session = railroad(LINE.format(chip=chip, b=RELAYS))
    session.harness.chips["X"].hang()
    play(session, "wait 0.03\nexpect block B occupied=yes\nwait 0.7\nexpect block B occupied=no")
    assert 0 < session.board.stalled_us < 1500


@ONCE
def test_a_bus_that_stays_hung_is_tried_less_and_less_often(railroad):
    session = railroad(LINE.format(chip="mcp23017", b=RELAYS))
    session.harness.chips["X"].hang(10**6)
    play(session, "wait 10\nexpect block B occupied=yes")
    assert 10 <= session.board.stalled_us / session.board.i2c_timeout_us[0] <= 15


@ONCE
def test_one_wild_reading_is_not_believed(railroad):
    session = railroad(LINE.format(chip="pcf8574", b=RELAYS))
    model = session.harness.chips["X"]
    read, wild = model.read, [b"\xfe"]
    model.read = lambda count: wild.pop() if wild else read(count)
    play(session, "wait 0.05\nexpect block B occupied=no")
    assert not wild


@ONCE
def test_a_cab_stays_stopped_while_one_of_its_relays_may_be_stuck(railroad):
    session = railroad(LINE.format(chip="mcp23017", b=RELAYS))
    play(session, RUN)
    session.harness.chips["X"].dead = True
    play(session, "wait 0.3\nrelease 1\nstart 1 A east\nwait 0.3\nexpect cab 1 speed=0")
    assert session.world.feeds[1].cabs == {0} and not session.world.feeds[0].cabs
    session.harness.chips["X"].dead = False
    play(session, "wait 3\n" + REOPEN + "until train T speed=10 within=3")


@ONCE
def test_a_tree_is_set_before_its_feed_closes_again(railroad):
    session = railroad(LINE.format(chip="mcp23017", b="detector=GP10 tree=X.0 feed=GP11"))
    play(session, "occupy A\nstart 2 A east")
    session.harness.chips["X"].power_cut()
    session.harness.chips["X"].dead = True
    play(session, "wait 0.06")
    assert not session.world.feeds[1].cabs
    session.harness.chips["X"].dead = False
    fed = set()
    for _ in range(800):
        session.advance(1)
        fed |= session.world.feeds[1].cabs
    assert fed == {1}


LATCHING = "detector=GP10 connect=X.0-1 disconnect=X.2-3"


@pytest.mark.parametrize("event", ["release 1", "reboot"])
def test_a_latching_relay_whose_pulse_was_lost_is_opened_later(railroad, event):
    session = railroad(LINE.format(chip="mcp23017", b=LATCHING))
    play(session, "occupy A\nstart 1 A east")
    session.harness.chips["X"].dead = True
    play(session, event + "\nwait 0.5")
    assert session.world.feeds[1].cabs == {0}
    session.harness.chips["X"].dead = False
    play(session, "wait 2\nstart 2 A east")
    assert session.world.feeds[1].cabs == {1}


def test_a_cab_whose_pwm_sticks_is_disconnected(railroad):
    text = LINE.format(chip="pca9685", b="detector=GP10 relays=GP11-12")
    session = railroad(text.replace("pwm=GP0", "pwm=X.0"))
    play(session, RUN)
    session.harness.chips["X"].dead = True
    play(session, "until train T speed=0 within=1")
    assert session.world.supplies[0].mph > 9


@ONCE
def test_no_cab_runs_while_the_stop_button_cannot_be_read(railroad):
    text = LINE.format(chip="pcf8574", b="detector=GP10 relays=GP11-12")
    session = railroad(text + "wire system stop=!X.0")
    play(session, RUN)
    session.harness.chips["X"].dead = True
    play(session, "wait 0.05\nexpect cab 1 speed=0")
    session.harness.chips["X"].dead = False
    play(session, "wait 2\n" + REOPEN + "until cab 1 speed=10 within=2")


@ONCE
def test_a_failed_lamp_stops_nothing(railroad):
    session = railroad(LINE.format(chip="pcf8574", b="detector=GP10 relays=GP11-12 powered=!X.0"))
    session.harness.chips["X"].dead = True
    play(session, RUN + "\nexpect train T speed=10")
    assert "chip X has failed" in log(session)


SWITCH = """
option clear_delay=0.2
track W OS
block E
block S
turnout T at=OS.east normal=E reverse=S throw=0.5
signal G at=W.east
bus I i2c sda=GP16 scl=GP17
chip X mcp23017 bus=I
wire block W detector=GP0
wire block OS detector=GP1
wire block E detector=GP2
wire block S detector=GP3
"""


def test_a_throw_that_may_not_have_been_driven_is_not_taken_as_done(railroad):
    session = railroad(SWITCH + "wire turnout T motor=X.0-1")
    play(session, "throw T reverse")
    session.harness.chips["X"].power_cut()
    session.harness.chips["X"].dead = True
    play(session, "wait 1\nexpect turnout T position=unknown\nexpect signal G clear=no")
    play(session, "refuse throw T reverse")
    session.harness.chips["X"].dead = False
    play(session, "until signal G clear=yes within=4")
    assert session.show("turnout", "T")["position"] == "normal"
    assert session.world.points[0].position == 0


@pytest.mark.parametrize("event", ["wait 0", "reboot"])
def test_a_lock_that_cannot_be_read_stays_locked_behind_red_signals(railroad, event):
    session = railroad(
        SWITCH
        + """lock L turnout=T west=W east=E time=0.2
        wire turnout T motor=GP4-5 lever=GP6
        wire lock L padlock=!X.0 emergency=!X.1 pedal=!X.2 test=!X.3"""
    )
    play(session, "expect signal G clear=yes")
    session.harness.chips["X"].dead = True
    play(session, event + "\nwait 1\nexpect lock L state=secured\nexpect signal G clear=no")
    session.harness.chips["X"].dead = False
    play(session, "until signal G clear=yes within=4\nexpect lock L state=secured")


@ONCE
def test_a_74hc595_that_is_upset_is_put_right_within_a_flash(railroad):
    session = railroad("option clear_delay=0.2\ncab 1\ntrack A B")
    model = session.harness.chips["OUT"]
    session.board.spi_transfer(model.unit, b"\xff" * 8)
    for level in (1, 0):
        session.board.pin_write(model.chip.settings["latch"], level)
    [relay] = session.harness.leads("block", 0, "relays")
    assert session.harness.on(relay)
    play(session, "show block A\n" * 3)  # the emulator runs no scan unless it has cause
    assert not session.harness.on(relay)


def test_the_failure_of_a_long_chain_is_worked_through_in_small_steps():
    names = " ".join(f"B{n}" for n in range(128))
    with settled("option clear_delay=0.1\ncab 1\ntrack " + names) as session:
        controller = session.runtime.controller
        session.harness.chips["IN"].dead = True
        controller.io.read(controller.io.now)
        counts = [controller.railroad.track.failures]
        while controller.railroad.step():
            counts.append(controller.railroad.track.failures)
        assert sorted(set(counts)) == list(range(129))


def test_stopping_leaves_the_pins_driven_safe():
    """The supervisor does this on every exit."""
    text = LINE.format(chip="mcp23017", b=RELAYS).replace("pwm=GP0", "pwm=!GP0")
    with settled(text + "signal G at=A.east\nwire signal G lamps=GP10-12") as session:
        play(session, RUN)
        controller, harness = session.runtime.controller, session.harness
        harness.resistors = False
        controller.io.stop()
        session.world.advance(20)
        assert session.board.driven[0] == 1
        assert not any(feed.cabs for feed in session.world.feeds)
        assert [harness.on(lead) for lead in harness.leads("signal", 0, "lamps")] == [1, 0, 0]


def test_the_bell_rings_until_an_emergency_release_is_sealed_again(railroad):
    session = railroad(SWITCH + "lock L turnout=T west=W east=E time=0.2")
    [bell] = session.harness.leads("system", 0, "alarm")
    for lines, ringing in (
        ("wait 0", 0),
        ("input lock L emergency=on", 1),
        ("input lock L emergency=off\nreboot", 1),
        ("wait 1\nrestore L", 0),
    ):
        play(session, lines)
        assert session.harness.on(bell) == ringing, lines
