from contextlib import nullcontext
from typing import Any

from django.core.management import BaseCommand, CommandError

from buildings.audit.log import Actor, acting
from buildings.audit.models import Entry
from buildings.errors import DISK_FULL, InputError, is_disk_full
from portal.database import prepare_database
from portal.secret_key import agreed_key


class FlexdeskCommand(BaseCommand):
    """Results go to standard output, progress to standard error, and bad input ends without a traceback."""

    needs_database = True
    is_audited = False  # True for one that changes what people decide, and does not go on to serve.
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if self.needs_database:
                prepare_database()
                agreed_key()
            name = self.__module__.rpartition(".")[2]
            with acting(Actor(Entry.Via.COMMAND, lambda: ("", name))) if self.is_audited else nullcontext():
                self.run(**options)
        except InputError as error:
            raise CommandError(str(error)) from error
        except Exception as error:
            if is_disk_full(error) and not isinstance(error, CommandError):
                raise CommandError(f"{DISK_FULL} Free some space, and run this again.") from error
            raise

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def report(self, progress: str) -> None:
        self.stderr.write(progress, style_func=str)  # Plain, since progress is no error.
