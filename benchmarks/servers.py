"""A PostgreSQL database and a Redis for one trial: on the servers that are given, or else on its own."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
import redis

from benchmarks.errors import BenchmarkError
from benchmarks.serving import wait_for


@contextmanager
def new_database(server_url: str = "") -> Iterator[str]:
    """Yield the address of a database that is made for the trial, and dropped after it."""
    with ExitStack() as stack:
        server_url = server_url or stack.enter_context(_own_postgres())
        name = f"flexdesk_scale_{uuid4().hex[:12]}"
        _administer(server_url, f"CREATE DATABASE {name}")
        stack.callback(_administer, server_url, f"DROP DATABASE {name} WITH (FORCE)")
        server = urlsplit(server_url)
        yield f"postgres://{server.netloc}/{name}?{server.query}".rstrip("?")


@contextmanager
def empty_redis(url: str = "") -> Iterator[str]:
    with ExitStack() as stack:
        url = url or stack.enter_context(_own_redis())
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
def _own_postgres() -> Iterator[str]:
    """With PostgreSQL's default settings, on a socket in a folder that only its user may enter."""
    packaged = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
    program = shutil.which("pg_ctl") or (packaged and str(packaged[-1]))
    if not program:
        raise BenchmarkError("PostgreSQL is not installed. Install it, or name a server with --database.")
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:

        def control(*words: str) -> None:
            command = [program, "--silent", "--pgdata", "data", *words]
            if subprocess.run(command, cwd=folder, user=user, check=False).returncode:
                raise BenchmarkError(f"`pg_ctl {words[0]}` failed. Name a running server with --database.")

        if user:
            shutil.chown(folder, user)
        control("init", "-o", "--auth=trust --username=flexdesk --encoding=UTF8 --no-locale --no-sync")
        control("start", "--log", "log", "-o", f"-k {folder} -p 5432 -c listen_addresses=")
        try:
            yield f"postgres://flexdesk@/postgres?host={folder}&port=5432"
        finally:
            control("stop", "--mode", "immediate")


@contextmanager
def _own_redis() -> Iterator[str]:
    if not shutil.which("redis-server"):
        raise BenchmarkError("Redis is not installed. Install it, or name a server with --broker.")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:

        def answers() -> bool:
            if process.poll() is not None:
                raise BenchmarkError("Redis did not start. Name a running server with --broker.")
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                return True
            return False

        try:
            wait_for(answers, "Redis")
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            process.terminate()
