"""Lines from the person at the console, who may do what no page may: write a file."""

from pathlib import Path

from blockpost.layout.names import fold
from blockpost_host.live.engine import Engine
from blockpost_host.protocol import Reply


def _export(engine: Engine, path: Path) -> Reply:
    suffix = path.suffix.lower()
    if suffix not in (".layout", ".scenario"):
        return Reply(error="write: export NAME.layout, or export NAME.scenario")
    reply = engine.execute("config" if suffix == ".layout" else "scenario")
    if reply.error is not None:
        return reply
    try:
        with path.expanduser().open("x", encoding="utf-8") as file:
            file.writelines(line + "\n" for line in reply.lines)
    except FileExistsError:
        return Reply(error=f"{path} exists already; name a new file")
    except (OSError, RuntimeError, ValueError) as error:  # the last two: no such name is possible
        return Reply(error=f"{path}: cannot be written: {getattr(error, 'strerror', error)}")
    return Reply([f"wrote {path.expanduser().resolve()}"])


def answer(engine: Engine, line: str) -> Reply:
    verb, *rest = line.split(maxsplit=1) or [""]
    if fold(verb) == "export":
        return _export(engine, Path("".join(rest).strip().strip("\"'")))
    return engine.execute(line)
