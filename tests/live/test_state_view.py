"""The railroad as the terminal shows it."""

from blockpost_host.live.engine import Engine
from blockpost_host.live.state_view import render
from helpers import play, settled


def test_trains_stock_and_parked_trains_differ_without_colour():
    with settled("cab 1\ncab 2\ntrack A B C D E F G") as session:
        engine = Engine(session, 0, 1, 1)
        play(
            session,
            """
            occupy A D E G
            take 2 D,E west
            train 2 number=X9
            release 2
            input cab 1 throttle=20
            take 1 A east
            switching 1 on
            """,
        )
        text = "".join(part[1] for part in render(engine, 100))
    assert {"#A>1", ".C", "=D", "=E", "=G"} <= set(text.split())
    assert "Parked trains\nE,D west, number X9, cab 2" in text
    assert "[switching] [shut the throttle first]" in text
