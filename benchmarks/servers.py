"""A PostgreSQL database and a Redis for one trial: on the servers that are given, or else on its own."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit
from uuid import uuid4

import psutil  # type: ignore[import-untyped]
import psycopg
import redis

from benchmarks.errors import BenchmarkError
from benchmarks.serving import kill_family, wait_for


@dataclass
class Server:
    """A server that this process starts, and so may also kill."""

    url: str
    command: list[str]
    connect: Callable[[str], object]
    folder: str | None = None
    user: str | None = None
    stop_signal: int = signal.SIGTERM

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.send_signal(self.stop_signal)
        self._process.wait()

    def start(self) -> None:
        with tempfile.TemporaryFile("a+") as log:
            self._process = subprocess.Popen(
                self.command, cwd=self.folder, user=self.user, stdout=log, stderr=log
            )

            def answers() -> bool:
                if self._process.poll() is not None:
                    log.seek(0)
                    raise BenchmarkError(f"{log.read()}\n{self.command[0]} did not start.")
                with suppress(psycopg.OperationalError, redis.ConnectionError):
                    self.connect(self.url)
                    return True
                return False

            wait_for(answers, self.command[0])

    def kill(self) -> None:
        kill_family(psutil.Process(self._process.pid))
        self._process.wait()


@contextmanager
def new_database(server_url: str = "") -> Iterator[str]:
    """Yield the address of a database that is made for the trial, and dropped after it."""
    with ExitStack() as stack:
        server_url = server_url or stack.enter_context(own_postgres()).url
        name = f"flexdesk_scale_{uuid4().hex[:12]}"
        _administer(server_url, f"CREATE DATABASE {name}")
        stack.callback(_administer, server_url, f"DROP DATABASE {name} WITH (FORCE)")
        server = urlsplit(server_url)
        yield f"postgres://{server.netloc}/{name}?{server.query}".rstrip("?")


@contextmanager
def empty_redis(url: str = "") -> Iterator[str]:
    with ExitStack() as stack:
        url = url or stack.enter_context(own_redis()).url
        try:
            client = stack.enter_context(redis.Redis.from_url(url))
            key_count = client.dbsize()
        except (redis.RedisError, ValueError) as error:
            raise BenchmarkError(f"Cannot use that Redis: {error}") from None
        if key_count:
            raise BenchmarkError("That Redis database is in use. Give the number of an empty one, as in /5.")
        stack.callback(_remove_queues, client)
        yield url


def _remove_queues(client: redis.Redis) -> None:
    for binding in client.scan_iter("_kombu.binding.*"):
        client.delete(binding, binding.removeprefix(b"_kombu.binding."))
    client.delete("unacked", "unacked_index", "unacked_mutex")


def _administer(url: str, sql: str) -> None:
    try:
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(sql)
    except psycopg.Error as error:
        raise BenchmarkError(f"PostgreSQL refused `{sql}`: {error}") from None


@contextmanager
def own_postgres() -> Iterator[Server]:
    """With PostgreSQL's default settings, on a socket in a folder that only its user may enter."""
    packaged = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = shutil.which("initdb") or (packaged and str(packaged[-1]))
    if not initdb:
        raise BenchmarkError("PostgreSQL's server is not installed. Install it.")
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        options = ["--auth=trust", "--username=flexdesk", "--encoding=UTF8", "--no-locale", "--no-sync"]
        made = subprocess.run(
            [initdb, *options, "data"], cwd=folder, user=user, capture_output=True, text=True, check=False
        )
        if made.returncode:
            raise BenchmarkError(f"{made.stderr}\n`initdb` failed.")
        program = str(Path(initdb).resolve().with_name("postgres"))
        with Server(
            f"postgres://flexdesk@/postgres?host={folder}&port=5432",
            [program, "-D", "data", "-k", folder, "-p", "5432", "-c", "listen_addresses="],
            lambda url: psycopg.connect(url).close(),
            folder,
            user,
            stop_signal=signal.SIGQUIT,  # It waits for nobody, and writes nothing more.
        ) as server:
            yield server


def own_redis() -> Server:
    """It keeps nothing on disk."""
    if not shutil.which("redis-server"):
        raise BenchmarkError("Redis is not installed. Install it.")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    return Server(f"redis://127.0.0.1:{port}/0", command, _ping)


def _ping(url: str) -> None:
    with redis.Redis.from_url(url) as client:
        client.ping()
