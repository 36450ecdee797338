"""Past eight cabs, generated wiring uses PCA9685s and relay trees."""

from helpers import play

LAYOUT = "".join(f"cab {n}\n" for n in range(1, 33)) + "block A start\ntrack A B C D E A"


def test_the_last_of_32_cabs_drives_a_train(railroad):
    play(
        railroad(LAYOUT),
        """
        place T A west
        start 32 A west
        input cab 32 throttle=40
        until cab 32 front=D
        expect train T speed=40
        """,
    )


def test_a_pca9685_that_resets_stops_its_cab_and_is_set_up_again(railroad):
    session = railroad(LAYOUT)
    play(session, "place T A east\nstart 20 A east\ninput cab 20 throttle=40\nwait 5")
    session.harness.chips["PWM1"].power_cut()
    session.harness.chips["PWM1"].dead = True
    play(session, "wait 2\nexpect cab 20 limit=0 speed=0\nexpect train T speed=0")
    session.harness.chips["PWM1"].dead = False
    play(
        session, "wait 5\nexpect train T speed=0\ninput cab 20 throttle=0\ninput cab 20 throttle=40"
    )
    play(session, "until train T speed=40 within=8")
    assert round(session.harness.chips["PWM1"].hz) == 1526
