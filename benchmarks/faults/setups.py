"""The two ways to run Flexdesk, each started by its own commands, and how each part of them dies."""

import os
import re
import shutil
import subprocess
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path

import psutil  # type: ignore[import-untyped]

from benchmarks.errors import BenchmarkError
from benchmarks.faults.kills import Victim
from benchmarks.processes import ROOT
from benchmarks.servers import Server
from benchmarks.serving import is_alive, kill_family

_MARKS = {"web": "portal.serving.web", "relay": "portal.serving.relay", "scheduler": "portal.serving.beat"}


class Command:
    def __init__(self, words: str, home: Path, log: Path) -> None:
        self.words, self._home, self._log = words, home, log

    def start(self) -> None:
        command = [sys.executable, str(ROOT / "manage.py"), *self.words.split()]
        with self._log.open("ab") as log:
            self._log_start = log.tell()
            environment = os.environ | {"FLEXDESK_HOME": str(self._home)}
            self.process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)

    def output(self) -> str:
        return self._log.read_bytes()[self._log_start :].decode(errors="replace")

    def kill(self) -> None:
        if self.process.poll() is None:
            kill_family(psutil.Process(self.process.pid))
        self.process.wait()


class Setup(ABC):
    """The first command serves the site. Nothing is started again unless it was killed here."""

    def __init__(self, commands: list[Command]) -> None:
        self._commands = commands
        self.url = ""  # Empty while nothing listens, since the port may then become someone else's.

    def start(self) -> None:
        for command in self._commands:
            command.start()

    def stop(self) -> None:
        self._kill_commands(self._commands)

    def pids(self) -> set[int] | None:
        """Return the processes that should have a heartbeat, or None while one is still to come."""
        for command in self._commands:
            if command.process.poll() is not None:
                raise BenchmarkError(f"{command.output()}\n`{command.words}` ended without being killed.")
        if not self.url and (found := re.search(r"serving at (http://\S+:\d+)/", self._commands[0].output())):
            self.url = found[1]
        return self._pids() if self.url else None

    @abstractmethod
    def kill(self, victim: Victim, queue: str) -> None:
        """A worker is that queue's."""

    @abstractmethod
    def revive(self) -> None: ...

    @abstractmethod
    def _pids(self) -> set[int] | None: ...

    def _kill_commands(self, commands: list[Command]) -> None:
        if self._commands[0] in commands:
            self.url = ""
        for command in commands:
            command.kill()


class Servers(Setup):
    """A home for each process. Two workers share the imports and the money, so a repeated message is a race."""

    def __init__(self, folder: Path, database: Server, broker: Server) -> None:
        workers = [f"worker {queue}" for queue in ("urgent", "models", "imports", "imports")]
        lines = ["web --port 0", *workers, "scheduler", "scheduler", "relay"]
        super().__init__(
            [Command(line, folder / f"home-{n}", folder / f"{n}.log") for n, line in enumerate(lines)]
        )
        self._servers = {Victim.DATABASE: database, Victim.BROKER: broker}
        self._dead: list[Server | Command] = []

    def kill(self, victim: Victim, queue: str) -> None:
        if server := self._servers.get(victim):
            server.kill()
            self._dead.append(server)
        else:
            name = f"worker {queue}" if victim is Victim.WORKER else victim
            commands = [each for each in self._commands if each.words.startswith(name)]
            self._kill_commands(commands)
            self._dead += commands

    def revive(self) -> None:
        while self._dead:
            self._dead.pop().start()

    def _pids(self) -> set[int]:
        return {command.process.pid for command in self._commands}


class Embedded(Setup):
    """`serve`, and a second scheduler. Its broker is a folder, and its database dies with all of its processes."""

    _CHILD_COUNT = 6

    def __init__(self, folder: Path) -> None:
        self._home = folder / "home"
        lines = ["serve --port 0", "scheduler"]
        super().__init__([Command(line, self._home, folder / f"{n}.log") for n, line in enumerate(lines)])
        self._children: set[psutil.Process] = set()
        self._is_down = False

    def kill(self, victim: Victim, queue: str) -> None:
        if victim is Victim.DATABASE:
            self._kill_commands(self._commands)
            self._children, self._is_down = set(), True
        if victim in (Victim.DATABASE, Victim.BROKER):
            shutil.rmtree(self._home / "queue", ignore_errors=True)  # It may be written to meanwhile.
        else:
            (child,) = (each for each in self._children if _MARKS.get(victim, queue) in each.cmdline())
            kill_family(child)
            self._children.remove(child)

    def revive(self) -> None:
        """The supervisor sees to its own children."""
        if self._is_down:
            self._is_down = False
            self.start()

    def _pids(self) -> set[int] | None:
        supervisor, scheduler = self._commands
        if not all(map(is_alive, self._children)):
            raise BenchmarkError(f"{supervisor.output()}\nA process of `serve` ended without being killed.")
        if len(self._children) < self._CHILD_COUNT:
            with suppress(psutil.NoSuchProcess):
                self._children |= set(filter(is_alive, psutil.Process(supervisor.process.pid).children()))
            return None
        return {scheduler.process.pid, *(child.pid for child in self._children)}
