"""The manual agrees with the code."""

import re

import pytest

from blockpost.console.console import COMMANDS
from blockpost.layout import values
from blockpost.layout.statement import KINDS, kind_module
from blockpost_host.scenario.runner import LINES
from helpers import ROOT

WIRING = ("bus", "chip", "wire", "output")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def manual():
    return "".join(page(path.name) + "\n##\n" for path in sorted((ROOT / "docs").glob("*.md")))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in WIRING])
def test_every_word_key_and_default_is_listed(kind):
    section = "".join(re.findall(rf"(?s)### `{kind}\b.*?(?=\n##)", manual()))
    assert section
    module = kind_module(kind)
    for flag in getattr(module, "FLAGS", ()):
        assert f"`{flag}`" in section
    for key in getattr(module, "KEYS", ()):
        assert re.search(rf"`{key[0]}`| {key[0]}=", section), key
        if isinstance(key[2], int):
            assert re.search(rf"`{key[0]}` \| `?{values.write(key, key[2])}`? ", section), key


def test_every_command_and_scenario_line_is_listed():
    for name in [name for _, names in COMMANDS for name in names]:
        assert re.search(rf"`{name}\b", manual()), name
    for name in LINES:
        assert re.search(rf"`{name}\b", manual()), name


def console_help(word):
    text = "".join(
        path.read_text() for path in (ROOT / "firmware/blockpost/console/help").iterdir()
    )
    return re.search(rf"(?ms)^== [^\n]*\b{word}\b.*?(?=^==|\Z)", text)[0]


@pytest.mark.parametrize(
    "kind", ["block", "cab", "turnout", "signal", "exit", "autoswitch", "lock", "option"]
)
def test_console_help_names_every_word_and_key(kind):
    module = kind_module(kind)
    for word in [*getattr(module, "FLAGS", ()), *(key[0] for key in module.KEYS)]:
        assert re.search(rf"\b{word}\b", console_help(kind)), word
    assert kind in ("exit", "option") or kind in console_help("show")
    assert kind in ("block", "exit", "option") or kind in console_help("why")
