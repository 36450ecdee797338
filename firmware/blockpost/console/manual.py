"""`help`. Its text stays in flash, in the files of `help/`, and so takes no memory.

There, a topic opens with a line `== NAME...`, and its next line is its summary.
"""

import os

import blockpost
from blockpost.console.console import arguments
from blockpost.errors import Mistake
from blockpost.layout.names import brief, fold, hint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.console.console import Console, Reply

_FOLDER = blockpost.__file__[: blockpost.__file__.rindex("__init__")] + "console/help/"


def _lines() -> "Iterator[str]":
    for name in sorted(os.listdir(_FOLDER[:-1])):
        with open(_FOLDER + name, "rb") as file:
            for line in file:
                yield line.decode().rstrip()


def help(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 1, "help, or help WORD")
    topic = fold(words[0]) if words else ""
    names: list[str] = []
    known = []
    summary = False
    for line in _lines():
        if line.startswith("=="):
            names, summary = line.split()[1:], True
            known += names
        else:
            yield line if line and (topic in names or (summary and not topic)) else None
            summary = False
    if not topic:
        yield "Type help and a word for examples, as in: help start"
    elif topic not in known:
        raise Mistake(f"no help on {brief(topic)}{hint(topic, known)}")
