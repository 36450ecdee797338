import sys

import pytest

from blockpost_host import cli


@pytest.fixture
def main(monkeypatch):
    """Runs `blockpost` with these arguments, and gives its exit status."""

    def run(arguments):
        monkeypatch.setattr(sys, "argv", ["blockpost", *arguments])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code

    return run
