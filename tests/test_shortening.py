"""Shortening names for the board changes neither meaning nor line numbers."""

import pytest

from blockpost_host.board.messages import READER, move_messages
from blockpost_host.board.shortening import shorten

BASE = b"""\
class Base:
    def __init__(self, length):
        self._length_ft = length
        self._by_text = 5

    def _double(self):
        return 2 * self._length_ft
"""
CHILD = b"""\
class Child(Base):
    def __init__(self, length, height=1):
        super().__init__(length)
        self._height_ft = height
        self._a = 100

    def total(self):
        return self._double() + self._height_ft + self._a + getattr(self, "_by_text")


result = Child(10, height=3).total(), "the _by_text stays"
"""


def run(sources):
    names = {}
    for source in sources.values():
        exec(source, names)
    return names["result"]


def test_shortened_modules_compute_the_same_on_the_same_lines():
    sources = {"base.py": BASE, "child.py": CHILD}
    short = shorten(sources)
    assert run(short) == run(sources) == (128, "the _by_text stays")
    assert [text.count(b"\n") for text in short.values()] == [7, 11]
    for gone in (b"_length_ft", b"_height_ft", b"_double"):
        assert gone not in short["base.py"] + short["child.py"]


def test_an_entry_point_keeps_the_names_of_its_arguments():
    source = b"def make(platform):\n    return platform\n"
    assert shorten({"blockpost/controller.py": source})["blockpost/controller.py"] == source
    assert b"platform" not in shorten({"blockpost/other.py": source})["blockpost/other.py"]


MESSAGES = '''\
def refuse(name):
    """A docstring stays where it is."""
    if not name:
        return "a warm path keeps its long text"
    raise ValueError(
        f"é {name} has {{braces}} and " f"{name['x'] + 1} things, "
        "over two lines"
    )
'''.encode()


def test_a_moved_message_reads_the_same_and_lines_keep_their_numbers():
    texts = []
    moved = move_messages(MESSAGES, False, lambda text: texts.append(text) or len(texts) - 1)
    names = {READER: texts.__getitem__}
    exec(moved, names)
    with pytest.raises(ValueError, match=r"^é {'x': 1} has {braces} and 2 things, over two lines$"):
        names["refuse"]({"x": 1})
    assert len(texts) == 1 and moved.count(b"\n") == MESSAGES.count(b"\n")
