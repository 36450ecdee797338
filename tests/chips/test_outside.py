"""Chips that keep their outputs through a reset of the Pico are put at rest first at boot."""

from blockpost import marks, outside
from blockpost_host.bench.hanging import LAYOUT
from helpers import play, settled

I2C = "\n".join(LAYOUT)


def live(session):
    harness = session.harness
    leads = [*harness.leads("cab", 0, "pwm")]
    leads += [*harness.leads("block", 0, "relays"), *harness.leads("block", 1, "relays")]
    return [lead for lead in leads if harness.on(lead)]


def reset_with_a_train_running(session):
    """Returns the platform, as the next boot finds it."""
    play(session, "occupy A\nstart 1 A east\ninput cab 1 throttle=20\nwait 1")
    session.board.reset()
    assert len(live(session)) >= 3
    return session.runtime.controller.platform


def test_the_record_alone_turns_the_track_off():
    with settled(I2C) as session:
        outside.make_safe(reset_with_a_train_running(session))
        assert live(session) == []


def test_a_hung_bus_or_a_dead_chip_does_not_spare_the_others():
    with settled(I2C) as session:
        platform = reset_with_a_train_running(session)
        session.harness.chips["X"].dead = True
        session.harness.chips["Y"].hang()
        outside.make_safe(platform)
        assert live(session) == list(session.harness.leads("block", 0, "relays"))


def test_the_record_follows_the_live_wiring_and_a_damaged_one_is_written_again():
    with settled(I2C) as session:
        files = session.runtime.flash.files
        with files.open(marks.OUTSIDE, "wb") as file:
            file.write(b"[[\xff")
        outside.make_safe(session.runtime.controller.platform)
        session.reboot()
        with files.open(marks.OUTSIDE, "rb") as file:
            assert b"i2c" in file.read()
        play(session, "wire cab 1 pwm=GP8 polarity=GP9\nwire block A relays=GP10")
        play(session, "wire block B relays=GP11\napply")
        assert not files.exists(marks.OUTSIDE)
