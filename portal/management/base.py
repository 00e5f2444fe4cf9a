from contextlib import nullcontext
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import OperationalError

from buildings.audit.log import Actor, acting
from buildings.audit.models import Entry
from buildings.errors import DISK_FULL, InputError, is_disk_full
from portal.database import prepare_database
from portal.overview import SUMMARIES, version
from portal.secret_key import agreed_key


class FlexdeskCommand(BaseCommand):
    """Results go to standard output, progress to standard error, and bad input ends without a traceback."""

    needs_database = True
    is_audited = False  # True for one that changes or copies what people decide, and does not go on to serve.
    requires_system_checks = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    @property
    def name(self) -> str:
        return self.__module__.rpartition(".")[2]

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.help = SUMMARIES[self.name]
        # A script that shortened an option would break on the day when another began alike.
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)

    def get_version(self) -> str:
        return version()

    def handle(self, *args: Any, **options: Any) -> None:
        actor = Actor(Entry.Via.COMMAND, lambda: ("", self.name))
        try:
            if self.needs_database:
                prepare_database()
                agreed_key()
            with acting(actor) if self.is_audited else nullcontext():
                self.run(**options)
        except Exception as error:
            if explanation := _explained(error):
                raise CommandError(explanation) from error
            raise

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def report(self, progress: str) -> None:
        self.stderr.write(progress, style_func=str)  # Plain, since progress is no error.


def _explained(error: Exception) -> str:
    """Return nothing for a fault of the program's own, whose traceback is wanted."""
    match error:
        case InputError():
            return str(error)
        case CommandError():
            return ""
        case _ if is_disk_full(error):
            return f"{DISK_FULL} Free some space, and run this again."
        case OSError() if error.filename:
            return f"Cannot use {error.filename}: {error.strerror}. Check the name, and who may use it."
        case OperationalError():
            return f"The database failed: {str(error).strip()}. Run this again once it answers."
        case UnicodeEncodeError(
            reason="surrogates not allowed"
        ):  # How Python keeps an argument's stray bytes.
            return "An argument or a variable is not valid UTF-8. Check the terminal's encoding."
    return ""
