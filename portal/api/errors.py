"""Every error has one shape: `{"detail": "a sentence"}`."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from buildings.errors import InputError

_PROBLEMS_SHOWN = 5


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        return Response({"detail": str(error)}, status=400)
    if isinstance(error, RequestDataTooBig):
        limit_mb = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 10**6
        return Response({"detail": f"The request is over {limit_mb} MB. Send it in parts."}, status=413)
    if isinstance(error, RecursionError):
        return Response({"detail": "The JSON is nested too deeply."}, status=400)
    if isinstance(error, ValidationError):
        return Response(
            {"detail": " ".join(islice(_problems(error.detail, ""), _PROBLEMS_SHOWN))}, status=400
        )
    return exception_handler(error, context)


def _problems(detail: object, place: str) -> Iterator[str]:
    """Yield each message after the place that it is about, such as `readings[3].kw`."""
    if isinstance(detail, list):
        for position, item in enumerate(detail):
            yield from _problems(item, place if isinstance(item, str) else f"{place}[{position}]")
    elif isinstance(detail, dict):
        for key, item in detail.items():
            step = f"[{key}]" if isinstance(key, int) else "" if key == "non_field_errors" else f".{key}"
            yield from _problems(item, place + step)
    else:
        yield f"{place.lstrip('.')}: {detail}" if place else str(detail)
