"""The whole of `blockpost flash`, from whatever state the board is in to a running railroad."""

import time
from collections.abc import Callable
from pathlib import Path

from blockpost.errors import Refused
from blockpost_host.board import fit
from blockpost_host.board.bundle import firmware_files
from blockpost_host.board.client import Answer, Client
from blockpost_host.board.copies import as_file, keep_beside
from blockpost_host.board.install import as_stored, install, is_as_flashed, saved_layout
from blockpost_host.board.ports import Address, Disconnected
from blockpost_host.board.remote import Remote
from blockpost_host.errors import Failure
from blockpost_host.files import Layout

Say = Callable[[str], None]
_FIRST_ASK_S = 1.0
_BUSY_S = 5.0  # with no answer by then, some other program may be running
_RESTART_S = 600.0  # at most; an emulated chip takes minutes
_GONE_S = 30.0  # for the port to come back
_SHOWN_UNWIRED = 8


class _Backups:
    """Keeps, beside the layout file, each text that was edited on the board."""

    def __init__(self, layout: Layout) -> None:
        self._path = Path(layout.source)
        self._seen = [[], as_stored(layout.lines)]
        self._kept: list[tuple[str, list[str], Path]] = []

    def keep(self, what: str, lines: list[str]) -> None:
        if lines not in self._seen:
            try:
                path = keep_beside(self._path, "board", as_file(lines))
            except Failure as failure:
                raise Failure(
                    f"{failure}\nThe board's {what} needs a backup, so it stays."
                ) from None
            self._seen.append(lines)
            self._kept.append((what, lines, path))

    def drop_unedited(self, board: Remote) -> None:
        """Only a stopped board can tell which text it was flashed with."""
        for kept in list(self._kept):
            if is_as_flashed(board, kept[1]):
                kept[2].unlink()
                self._kept.remove(kept)

    def report(self, say: Say) -> None:
        while self._kept:
            what, _, path = self._kept.pop(0)
            say(f"The board's {what} differs from this file, and is kept in {path}")


def _await(address: Address, wanted: tuple[Answer, ...], interrupt: bool) -> tuple[Client, Answer]:
    """Ask until the board answers, through a restart if need be. The caller closes the client."""
    began = seen = time.monotonic()
    client, wait_s = None, _FIRST_ASK_S
    while time.monotonic() - began < (_GONE_S if interrupt else _RESTART_S):
        try:
            client = client or Client(address)
            if interrupt:
                client.interrupt()
            answer = client.probe(wait_s)
            if answer in wanted:
                return client, answer
            if answer is Answer.NOTHING:
                wait_s = min(2 * wait_s, _GONE_S)
            seen = time.monotonic()
        except Disconnected:
            if client:
                client.close()
                client, seen = None, time.monotonic()
            if time.monotonic() - seen > _GONE_S:
                raise
        time.sleep(0.2)
    if client:
        client.close()
    raise Failure(f"the board at {address} does not answer; unplug it, plug it in and try again")


_EITHER = (Answer.CONSOLE, Answer.PROMPT)


def stop_board(
    address: Address,
    keep: Callable[[str, list[str]], None],
    say: Say,
    vet: Callable[[Remote], None] = lambda board: None,
) -> None:
    """Leave it at the prompt, with no watchdog.

    `keep` is given the texts that this loses. `vet` may refuse the board before a file is moved.
    """
    client = Client(address)
    try:
        answer = client.probe(_BUSY_S)
        if answer is Answer.NOTHING:
            client.close()
            client, answer = _await(address, _EITHER, interrupt=True)
        if answer is Answer.CONSOLE:
            keep("live layout", client.order("config"))
            keep("draft", client.order("config draft"))
            say("Stopping the railroad.")
            client.order("maintenance now")
    except Refused as refusal:
        raise Failure(f"the board refused to stop: {refusal}") from None
    finally:
        client.close()
    if answer is Answer.PROMPT:
        # Whatever ran before may have left the watchdog running.
        with Remote(address) as board:
            vet(board)
            for name in board.set_aside_other_program():
                say(f"Another program's file is kept on the board as {name}")
            board.restart(for_maintenance=True)
    _await(address, (Answer.PROMPT,), interrupt=False)[0].close()


def _confirm(address: Address, lines: list[str]) -> None:
    client, answer = _await(address, _EITHER, interrupt=False)
    with client:
        if answer is Answer.PROMPT or client.order("config") != lines:
            said = "".join(f"\n  {line}" for line in client.heard if line.strip())
            raise Failure(
                "the files are on the board, but the layout does not run. Nothing is powered, "
                "and the board can be flashed again." + (said and " It said:" + said)
            )


def flash(
    layout: Layout,
    port: str | None,
    say: Say = print,
    progress: Callable[[int, int], None] = lambda done, total: None,
    force: bool = False,
) -> None:
    if layout.plan.wiring.board == "pi":
        raise Failure(
            "this layout is for a Raspberry Pi, whose pins are not a Pico's; "
            f"run it there with: blockpost run --hardware {layout.source}"
        )
    if layout.unwired:
        more = len(layout.unwired) - _SHOWN_UNWIRED
        lines = layout.unwired[:_SHOWN_UNWIRED] + [f"and {more} more"] * (more > 0)
        advice = "The layout is not fully wired. Assign its pins with blockpost wire --write."
        raise Failure("\n".join([*lines, advice]))
    if not force:
        fit.require_room(layout.plan, None)

    def vet(board: Remote) -> None:
        try:
            if not force:
                fit.require_room(layout.plan, board.model)
        except fit.TooLarge:
            board.restart()  # into whatever it ran before
            raise

    firmware = firmware_files()
    address = Address(port)
    backups = _Backups(layout)
    try:
        stop_board(address, backups.keep, say, vet)
        with Remote(address) as board:
            say(f"Found {board.model} at {address}.")
            if note := fit.mismatch(layout.plan, board.model):
                say(note)
            backups.keep("saved layout", saved_layout(board))
            backups.drop_unedited(board)
            backups.report(say)
            vet(board)
            try:
                copied = install(board, firmware, layout.lines, progress=progress)
            except Disconnected as lost:
                raise Failure(f"{lost}\nThe board is safe. Run blockpost flash again.") from None
            say(f"Copied and verified the layout, and {copied} of {len(firmware)} firmware files.")
            board.restart()
    finally:
        backups.report(say)
    _confirm(address, as_stored(layout.lines))
    say(f"The board is running {layout.source}.")
