"""The commands, and what each is for. It imports nothing of Django's, so help comes at once, whatever the settings."""

import textwrap
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

_GROUPS = {
    "Serving": {
        "demo": "Make a simulated portfolio in a home of its own, and serve it live until Ctrl-C.",
        "serve": "Run the web server, the workers, the scheduler and the relay, until Ctrl-C.",
    },
    "Buildings and people": {
        "load": "Import a portfolio folder, and schedule each building's last days as if live, and the week after.",
        "import": "Import meter or weather files into buildings, all of them or none, and update the schedules.",
        "sites": "Create or update buildings from a sheet with the columns of sites.csv: all of them or none.",
        "adduser": "Add a person, with the password from FLEXDESK_PASSWORD or a prompt, and print their API token.",
        "recover": "Print a link with which a person who is locked out chooses a new password.",
    },
    "Without a database": {
        "read": "Print what the importer understands of a meter or weather file.",
        "backtest": "Forecast past days of a portfolio folder as if live, and print the accuracy beside persistence.",
        "baseline": "Work out what a portfolio folder's buildings would have used in each event.",
    },
    "Keeping data": {
        "backup": "Write the whole database to one file. Flexdesk may be running.",
        "restore": "Fill an empty database from a backup.",
        "move": "Copy the home's embedded database to the empty PostgreSQL database at DATABASE_URL.",
        "secretkey": "Print the installation's secret key, or make this machine's key the installation's.",
    },
    "The processes of `serve`, one by one": {
        "web": "Run one web server.",
        "worker": "Run the jobs of one queue, one at a time.",
        "scheduler": "Start the jobs that are due. A second one does no harm.",
        "relay": "Send notifications and talk to OpenADR servers.",
    },
}
SUMMARIES = {name: summary for group in _GROUPS.values() for name, summary in group.items()}
_OF_RUN = {
    "test": "Run the tests. Any arguments are pytest's.",
    "bench": "Run a benchmark.",
    "install": "Install what the tests need or, with `extras`, the optional models.",
}
_CHECKOUT_PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
_CLOSING = """\
`flexdesk help COMMAND` shows a command's options, and `flexdesk --version` the
version. Django's commands, such as `check --deploy` and `shell`, also work:
`flexdesk help --commands` names them all."""


def overview() -> str:
    groups = _GROUPS | ({"With ./run only": _OF_RUN} if _CHECKOUT_PROJECT.is_file() else {})
    lines = ["Usage: flexdesk COMMAND [OPTIONS]"]
    for title, group in groups.items():
        lines += ["", f"{title}:"]
        for name, summary in group.items():
            lines += textwrap.wrap(summary, 80, initial_indent=f"  {name:<11}", subsequent_indent=" " * 13)
    return "\n".join([*lines, "", _CLOSING])


def complaint_about(name: str, known: Iterable[str]) -> str:
    """For a command that there is not."""
    if name in _OF_RUN:
        return f"`{name}` works only in a checkout, as `./run {name}`."
    if name.startswith("-"):
        return f"The command comes first, and then its options, such as {name}. `flexdesk --help` lists them."
    close = get_close_matches(name.lower(), list(known), 1)
    guess = f" Did you mean `{close[0]}`?" if close else ""
    return f"There is no command {name!r}.{guess} `flexdesk --help` lists them."


def version() -> str:
    """A checkout runs without being installed."""
    if _CHECKOUT_PROJECT.is_file():
        return f"Flexdesk {tomllib.loads(_CHECKOUT_PROJECT.read_text())['project']['version']}"
    from importlib import metadata

    return f"Flexdesk {metadata.version('flexdesk')}"
