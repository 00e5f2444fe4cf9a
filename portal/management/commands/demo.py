from typing import Any

from django.conf import settings
from django.core.management import CommandParser
from django.utils import timezone

from buildings.demo.people import prepare_sign_in
from buildings.errors import InputError
from portal.database import prepare_home
from portal.management.base import FlexdeskCommand
from portal.serving import site
from portal.serving.address import DEFAULT_PORT, LOOPBACK, port_number
from portal.serving.apart import run_apart


class Command(FlexdeskCommand):
    needs_database = False  # It is prepared once the port and the home are known to be free.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=port_number, default=DEFAULT_PORT, metavar="N", help="(8000)")

    def run(self, **options: Any) -> None:
        _mark_home()
        with site.claimed(LOOPBACK, options["port"]) as claim:
            self.report(f"Simulating the portfolio and replaying its last days, in {settings.HOME}")
            run_apart(self._bring_up_to_date)
            rows = [
                (username, password, prepare_sign_in(username, role, password, timezone.now()))
                for username, role, password in settings.DEMO_SIGN_INS
            ]
            site.serve(claim, lambda url: self._announce(url, rows))

    def _bring_up_to_date(self) -> None:
        from buildings.demo.setup import bring_trade_up_to_date, bring_up_to_date, making_comfort_table

        with making_comfort_table(timezone.now()):
            bring_up_to_date(timezone.now(), self.report)
        self.report("Nominating, running events and settling them")
        bring_trade_up_to_date(timezone.now())

    def _announce(self, url: str, rows: list[tuple[str, str, str]]) -> None:
        self.stdout.write(f"\nThe Flexdesk demo is serving at {url} (Ctrl-C stops it)")
        self.stdout.write("All its buildings and readings are simulated.\n\n")
        for username, password, token in [("Sign in as", "Password", "API token"), *rows]:
            self.stdout.write(f"  {username:<12}{password:<13}{token}")
        self.stdout.flush()


def _mark_home() -> None:
    """The demo's passwords are public, so they must never reach a real installation."""
    if not settings.IS_DEMO:
        raise InputError("The demo needs a home of its own. Start it as `flexdesk demo`.")
    marker = settings.HOME / "simulated"
    if settings.DATABASES["default"]["NAME"].exists() and not marker.exists():
        raise InputError(
            f"{settings.HOME} holds a database that is not the demo's. Set another FLEXDESK_HOME."
        )
    prepare_home()
    marker.touch()
