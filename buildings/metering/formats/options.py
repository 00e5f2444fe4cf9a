"""What a person can tell a reader, and how a reader asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from buildings.errors import InputError

# Where there are none, any text will do.
OPTION_CHOICES: dict[str, tuple[str, ...]] = {
    "channel": (),
    "unit": (),
    "stamp": ("start", "end"),
    "date_order": ("dayfirst", "monthfirst"),
    "decimal": ("point", "comma"),
    "values": ("interval", "register", "changes"),
    "clock": ("local", "standard"),  # A standard clock ignores summer time.
    "skip_bad_rows": ("yes", "no"),
}


@dataclass(frozen=True)
class Options:
    """A blank leaves it to the file."""

    timezone: str
    weather: bool = False
    channel: str = ""
    unit: str = ""
    stamp: str = ""
    date_order: str = ""
    decimal: str = ""
    values: str = ""
    clock: str = ""
    skip_bad_rows: bool = False

    @classmethod
    def from_text(cls, timezone: str, choices: Mapping[str, str], *, weather: bool = False) -> Self:
        """Build options from a sheet's cells or a form's fields, which are named as in OPTION_CHOICES."""
        texts = {}
        for option, allowed in OPTION_CHOICES.items():
            text = choices.get(option, "").strip()
            texts[option] = text.lower() if allowed else text
            if text and allowed and texts[option] not in allowed:
                raise InputError(f"The {option} {text[:40]!r} is not one of: {', '.join(allowed)}.")
        skips = texts.pop("skip_bad_rows") == "yes"
        return cls(timezone, weather, **texts, skip_bad_rows=skips)


class Question(InputError):
    """The file cannot settle something. `option` names the field of Options that does."""

    def __init__(self, problem: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(problem, option, tuple(choices))
        self.problem, self.option, self.choices = problem, option, tuple(choices)

    def __str__(self) -> str:
        shown = self.choices[:12]
        if self.option == "date_order":
            flags = [f"--{choice}" for choice in shown]
        else:
            flags = [f"--{self.option} {_quoted(choice)}" for choice in shown]
        more = (
            f", or one of {len(self.choices) - len(shown)} others" if len(self.choices) > len(shown) else ""
        )
        return f"{self.problem} Settle it with {' or '.join(flags)}{more}."


def _quoted(choice: str) -> str:
    return choice if choice.replace(".", "").replace("_", "").isalnum() else f'"{choice}"'
