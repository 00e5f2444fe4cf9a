"""Reading settings from the environment, with a message for a value that cannot be used."""

import math
import os

from django.core.exceptions import ImproperlyConfigured


def positive_seconds(variable: str, default: float) -> float:
    text = os.environ.get(variable) or default
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86_400:
        raise ImproperlyConfigured(f"{variable} must be seconds, above 0 and up to 86400, not {text!r}.")
    return seconds
