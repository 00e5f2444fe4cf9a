"""The folder that holds an installation's embedded database, broker and secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

_REAL_INSTALLATION = ("DATABASE_URL", "FLEXDESK_SECRET_KEY", "FLEXDESK_HOSTS", "FLEXDESK_PROXIES", "CELERY_")


def is_demo() -> bool:
    return os.environ.get("FLEXDESK_DEMO") == "1"


def forget_real_installation() -> None:
    """Remove its variables from the environment, where Celery would find them whatever the settings say."""
    for name in list(os.environ):
        if name.startswith(_REAL_INSTALLATION) and name != "CELERY_SKIP_CHECKS":
            del os.environ[name]


def path_in(variable: str, default: str = "") -> Path:
    named = os.environ.get(variable) or default
    try:
        return Path(named).expanduser().resolve()
    except (RuntimeError, OSError) as error:  # An unknown ~user, or a loop of links.
        raise ImproperlyConfigured(f"{variable} must name a folder, not {named!r}: {error}") from None


def home_path() -> Path:
    home = path_in("FLEXDESK_HOME", "~/.flexdesk")
    return home / "demo" if is_demo() else home


def make_home(home: Path) -> None:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)


@cache
def secret_key(home: Path) -> str:
    """Return the installation's key, made on first use."""
    path = home / "secret_key"
    if not path.exists():
        offer_secret_key(home, secrets.token_urlsafe(50))
    if not (key := path.read_text(errors="replace").strip()):
        raise ImproperlyConfigured(
            f"{path} is empty. Put the key back, or delete the file to have a new one made."
        )
    return key


def offer_secret_key(home: Path, key: str) -> None:
    """A home that has a key keeps it."""
    make_home(home)
    with tempfile.NamedTemporaryFile("w", dir=home) as draft:  # Only its owner may read it.
        draft.write(key)
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):  # A link appears whole, and only one process can make it.
            os.link(draft.name, home / "secret_key")
