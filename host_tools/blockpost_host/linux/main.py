"""`blockpost run --hardware`: the railroad, with its console and its panel."""

import asyncio
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from blockpost_host.board.ports import Address
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.files import Layout, load_layout
from blockpost_host.live.plain import read_typed
from blockpost_host.panel.access import Access
from blockpost_host.panel.link import RECONNECTED, BoardLink
from blockpost_host.panel.server import serving, until_one_ends
from blockpost_host.protocol import NOTICE

_LOOK_S = 0.05


def _load(path: Path | None) -> Layout:
    if path is None:
        raise BadUsage("--hardware needs a layout file")
    if sys.platform != "linux":
        raise BadUsage("--hardware runs only on Linux")
    layout = load_layout(path, generate=False)
    if layout.plan.wiring.board != "pi":
        raise Failure(
            f"{path}:1: this layout is for a Pico; to run it here, write: board pi"
            " (blockpost wire then assigns the pins)"
        )
    if layout.unwired:
        raise Failure("\n".join(layout.unwired))
    return layout


def run_hardware(
    path: Path | None,
    access: Access,
    http_port: int | None,
    browser: bool,
    console: Path | None = None,
) -> None:
    """Until a signal. With `console`, that path leads to the console, and no panel is served."""
    layout = _load(path)
    assert path
    from blockpost_host.linux.keeper import Keeper, state_folder
    from blockpost_host.linux.scanning import ending_signals

    if console and console.exists() and not console.is_symlink():
        raise BadUsage(f"--console {console} would replace a file; name another")
    keeper = Keeper(layout, state_folder(path))
    for number in ending_signals():
        signal.signal(number, keeper.finish)

    async def wait() -> None:
        while not keeper.ended.is_set():
            await asyncio.sleep(_LOOK_S)

    async def serve() -> None:
        link = BoardLink(Address(keeper.console))
        link.on_notice.append(lambda text: None if text == RECONNECTED else _notice(text))
        await link.open()
        try:
            async with serving(link, access, http_port) as panel:
                _notice(*panel.greeting(), "Type help. Ctrl-C stops every train, and quits.")
                if browser:
                    panel.open_browser()
                await until_one_ends(wait(), panel.hub.run(), _converse(link))
                keeper.finish()  # before the browsers, which may be slow to leave
        finally:
            link.close()

    with ExitStack() as stack:
        stack.callback(lambda: _notice(*keeper.doubts))
        stack.enter_context(keeper)
        _notice(*layout.warnings, *keeper.notices)
        if not console:
            try:
                asyncio.run(serve())
            except Failure:
                if not keeper.ended.is_set():  # else the console went with the scan
                    raise
            return
        try:
            console.unlink(missing_ok=True)
            console.symlink_to(keeper.console)
        except OSError as error:
            raise Failure(f"--console {console} cannot be made: {error.strerror}") from None
        try:
            _notice(f"The console is at {console}")
            asyncio.run(wait())
        finally:
            console.unlink(missing_ok=True)


def _notice(*lines: str) -> None:
    with suppress(OSError):  # the terminal may have gone
        for line in lines:
            print(NOTICE + line, flush=True)


async def _converse(link: BoardLink) -> None:
    """The end of the input is not the end of the railroad: a service has none."""
    lines: asyncio.Queue[bytes | None] = asyncio.Queue(1)
    loop = asyncio.get_running_loop()
    threading.Thread(target=read_typed, args=(loop, lines), daemon=True).start()
    while (line := await lines.get()) is not None:
        try:
            print(await link.command(line.decode("utf-8-sig", "replace")), flush=True)
        except Failure as error:
            print(f"error: {error}", flush=True)
    await asyncio.Event().wait()
