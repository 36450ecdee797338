"""Where the broker is, and how to log in to it."""

import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from blockpost_host.errors import BadUsage

_PORTS = {"mqtt": 1883, "tcp": 1883, "mqtts": 8883, "ssl": 8883}
_URL_FORM = "write the broker as mqtt://[USER@]HOST[:PORT], or with mqtts:// for TLS"


@dataclass
class Settings:
    host: str
    port: int
    prefix: str = ""
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def _read_password(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig") as file:
            return file.readline(4096).rstrip("\r\n")
    except OSError as error:
        raise BadUsage(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise BadUsage(f"{path}: save the password as UTF-8 text") from None


def _trusting(path: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=path)
    except ssl.SSLError:
        raise BadUsage(f"{path}: this is not a certificate in PEM form") from None
    except OSError as error:
        raise BadUsage(f"{path}: cannot be read: {error.strerror}") from None


def _tls(ca: Path | None, cert: Path | None, key: Path | None) -> ssl.SSLContext:
    """It checks the broker's certificate, and the name on it."""
    if key and not cert:
        raise BadUsage("--key needs --cert")
    context = _trusting(ca)
    if cert:
        _trusting(cert)  # OpenSSL does not say which of two files is at fault
        try:
            context.load_cert_chain(cert, key)
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise BadUsage(f"{key}: cannot be read: {error.strerror}") from None
        except OSError:
            raise BadUsage(
                f"{key or cert}: holds no key for the certificate {cert}, "
                "or its pass phrase was not given. Name the key's file with --key"
            ) from None
    return context


def read_settings(
    url: str,
    prefix: str = "",
    password_file: Path | None = None,
    ca: Path | None = None,
    cert: Path | None = None,
    key: Path | None = None,
) -> Settings:
    """No message quotes the URL, which may hold a password."""
    try:
        parts = urlsplit(url if "://" in url else "mqtt://" + url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise BadUsage(_URL_FORM) from None
    if parts.scheme not in _PORTS or not host or port == 0 or parts.query or parts.fragment:
        raise BadUsage(_URL_FORM)
    if parts.path.strip("/"):
        raise BadUsage(_URL_FORM + "; give a prefix for topics with --prefix")
    if set(prefix) & set("+#") or not prefix.isprintable() or len(prefix) > 200:
        raise BadUsage("--prefix is up to 200 letters of plain text, with no + or #")
    if prefix and not prefix.endswith("/"):
        prefix += "/"
    settings = Settings(host, port or _PORTS[parts.scheme], prefix)
    settings.user = unquote(parts.username or "") or os.environ.get("BLOCKPOST_MQTT_USER") or None
    settings.password = (
        _read_password(password_file)
        if password_file
        else unquote(parts.password or "") or os.environ.get("BLOCKPOST_MQTT_PASSWORD") or None
    )
    if settings.password and not settings.user:
        raise BadUsage("a password needs a user, as in mqtt://USER@HOST")
    if _PORTS[parts.scheme] == _PORTS["mqtts"]:
        settings.tls = _tls(ca, cert, key)
    elif ca or cert or key:
        raise BadUsage("certificates are for TLS; begin the broker's URL with mqtts://")
    return settings
