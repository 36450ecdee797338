"""`blockpost run`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.errors import BadUsage
from blockpost_host.files import load_railroad
from blockpost_host.panel.options import LOOPBACK, Browser, Host, HttpPort, Token
from blockpost_host.shipped import DEMONSTRATION


def run(
    layout: Annotated[
        Path | None, typer.Argument(help="The layout file; the club railroad if none is given.")
    ] = None,
    trains: Annotated[
        int | None, typer.Option(min=0, help="Simulated trains; as many as fit if not given.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Picks what the simulated people do.")] = 1,
    speed: Annotated[float, typer.Option(min=0.1, max=100, help="Times real time.")] = 1.0,
    browser: Browser = True,
    http_port: HttpPort = None,
    host: Host = LOOPBACK,
    token: Token = None,
    hardware: Annotated[
        bool, typer.Option("--hardware", help="Run a real railroad, from this Raspberry Pi.")
    ] = False,
    console: Annotated[
        Path | None,
        typer.Option(help="With --hardware: serve no panel, and make this path a port for --port."),
    ] = None,
) -> None:
    """Run a layout live in the emulator, with its console and panel."""
    import asyncio

    from blockpost_host.emulator.session import Session
    from blockpost_host.live.engine import Engine
    from blockpost_host.live.main import serve
    from blockpost_host.panel.access import Access
    from blockpost_host.sim.operations import lack_of_room, most_trains

    access = Access(host, token)
    if hardware:
        if trains is not None or seed != 1 or speed != 1:
            raise BadUsage("--trains, --seed and --speed are for the emulator, not --hardware")
        from blockpost_host.linux.main import run_hardware

        run_hardware(layout, access, http_port, browser, console)
        return
    if console:
        raise BadUsage("--console needs --hardware")
    loaded = load_railroad(layout or DEMONSTRATION)
    count = most_trains(loaded.plan) if trains is None else trains
    warnings = list(loaded.warnings)
    if trains is None and not count:
        warnings.append("the track is empty; " + lack_of_room(loaded.plan, 1))
    with Session(loaded) as session, suppress(KeyboardInterrupt):
        engine = Engine(session, count, seed, speed)
        asyncio.run(serve(engine, warnings, access, http_port, browser))


def register(app: typer.Typer) -> None:
    app.command()(run)
