"""The folder that holds an installation's embedded database, broker and secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

_REAL_INSTALLATION = ("DATABASE_URL", "FLEXDESK_SECRET_KEY", "FLEXDESK_HOSTS", "FLEXDESK_PROXIES", "CELERY_")


def is_demo() -> bool:
    return os.environ.get("FLEXDESK_DEMO") == "1"


def forget_real_installation() -> None:
    """Remove its variables from the environment, where Celery would find them whatever the settings say."""
    for name in list(os.environ):
        if name.startswith(_REAL_INSTALLATION) and name != "CELERY_SKIP_CHECKS":
            del os.environ[name]


def home_path() -> Path:
    home = Path(os.environ.get("FLEXDESK_HOME") or "~/.flexdesk").expanduser().resolve()
    return home / "demo" if is_demo() else home


def make_home(home: Path) -> None:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)


@cache
def secret_key(home: Path) -> str:
    """Return the installation's key, made on first use."""
    path = home / "secret_key"
    if not path.exists():
        make_home(home)
        with tempfile.TemporaryDirectory(dir=home) as scratch:
            draft = Path(scratch, "key")
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(50))
            with suppress(FileExistsError):  # A link appears whole, and only one process can make it.
                os.link(draft, path)
    return path.read_text().strip()
