"""The `blockpost` command. Each module in `commands` adds its own with `register(app)`."""

import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from blockpost import VERSION
from blockpost_host import commands
from blockpost_host.errors import Failure

app = typer.Typer(
    help="Block control and interlocking for DC model railroads.",
    epilog="New here? `blockpost run` shows a railroad at work, and `blockpost examples` gives you"
    " layouts to change. `blockpost help COMMAND` explains a command.",
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print("blockpost", VERSION)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before a command."""


for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}").register(app)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # names may be in any script
    words = sys.argv[1:]
    try:
        app([*words[1:2], "--help"] if words[:1] == ["help"] else None, prog_name="blockpost")
    except Failure as failure:
        print(failure, file=sys.stderr)
        sys.exit(failure.status)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
