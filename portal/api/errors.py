"""Every error under /api/ has one shape: a stable `code`, a `detail` for people, and the `fields` at fault."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from rest_framework import serializers
from rest_framework.exceptions import APIException, ParseError, ValidationError
from rest_framework.response import Response

from buildings.errors import DISK_FULL, ConflictError, InputError

CODES = {
    "invalid": 400,
    "malformed": 400,
    "refused": 400,
    "unauthenticated": 401,
    "too_many_guesses": 401,
    "forbidden": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "conflict": 409,
    "idempotency_key_reused": 409,
    "too_large": 413,
    "unsupported_media_type": 415,
    "rate_limited": 429,
    "server_error": 500,
    "disk_full": 507,
}
_USUAL_CODES = {status: code for code, status in reversed(CODES.items())}
_PROBLEMS_LISTED, _PROBLEMS_IN_DETAIL, _LONGEST_TEXT = 50, 5, 1000
_OUTSIDE_VIEWS = {
    400: ("malformed", "The request cannot be read, or its host is not one of FLEXDESK_HOSTS."),
    404: ("not_found", "There is no such route. GET /api/v1/schema/ lists them."),
    500: ("server_error", "Flexdesk has failed, and the cause is in its log. Try again later."),
    507: ("disk_full", f"{DISK_FULL} Send it again later."),
}


class ErrorSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {
            "code": serializers.ChoiceField(list(CODES)),
            "detail": serializers.CharField(help_text="For people. Its wording may change."),
            "fields": serializers.DictField(
                child=serializers.ListField(child=serializers.CharField()),
                help_text="The problems of each field or filter at fault, such as `readings[3].kw`.",
            ),
        }


class ApiError(APIException):
    def __init__(self, code: str, detail: str, *, wait_seconds: int | None = None) -> None:
        super().__init__(detail)
        self.code, self.status_code = code, CODES[code]
        self.wait = wait_seconds  # The framework sends it as Retry-After.
        self.auth_header = "Bearer" if self.status_code == 401 else None


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # That module imports ours, through the settings.

    error = _translated(error)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        response.data = _validation_body(error)
    else:
        code = error.code if isinstance(error, ApiError) else _USUAL_CODES[response.status_code]
        response.data = _body(code, response.data["detail"])
    return response


def api_error_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Give the same shape to what no view of the API has answered."""

    def answer(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not f"{request.path_info}/".startswith("/api/") or isinstance(response, Response):
            return response
        if response.status_code == 301:  # To add a slash. After a 301, clients turn a POST into a GET.
            response.status_code = 308
        if response.status_code < 400:
            return response
        code, detail = _OUTSIDE_VIEWS.get(response.status_code, _OUTSIDE_VIEWS[500])
        return JsonResponse(_body(code, detail), status=CODES[code])

    return answer


def _translated(error: Exception) -> Exception:
    match error:
        case ConflictError():
            return ApiError("conflict", str(error))
        case InputError():
            return ApiError("refused", str(error))
        case ParseError():
            return ApiError("malformed", str(error.detail))
        case RecursionError():
            return ApiError("malformed", "The JSON is nested too deeply.")
        case Http404():
            return ApiError("not_found", "There is no such thing, or it is not yours to see.")
        case RequestDataTooBig():
            limit_mb = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 10**6
            return ApiError("too_large", f"The request is over {limit_mb} MB. Send it in parts.")
    return error


def _body(code: str, detail: str, fields: Mapping[str, list[str]] | None = None) -> dict[str, Any]:
    return {"code": code, "detail": _sendable(detail), "fields": fields or {}}


def _validation_body(error: ValidationError) -> dict[str, Any]:
    problems, fields = list(islice(_problems(error.detail, ""), _PROBLEMS_LISTED)), defaultdict(list)
    for place, message in problems:
        if place:
            fields[_sendable(place)].append(_sendable(message))
    said = (f"{place}: {message}" if place else message for place, message in problems)
    return _body("invalid", " ".join(islice(said, _PROBLEMS_IN_DETAIL)), fields)


def _problems(detail: object, place: str) -> Iterator[tuple[str, str]]:
    """Yield each message after the place that it is about, such as `readings[3].kw`."""
    if isinstance(detail, list):
        for position, item in enumerate(detail):
            yield from _problems(item, place if isinstance(item, str) else f"{place}[{position}]")
    elif isinstance(detail, dict):
        for key, item in detail.items():
            is_whole = key in ("non_field_errors", "__all__")
            yield from _problems(
                item, place + (f"[{key}]" if isinstance(key, int) else "" if is_whole else f".{key}")
            )
    else:
        yield place.removeprefix("."), str(detail)


def _sendable(text: str) -> str:
    """A message may quote its input, which JSON allows to hold half of a surrogate pair."""
    return text[:_LONGEST_TEXT].encode(errors="replace").decode()
