"""The API's interactive reference."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from portal.api.schema import openapi_document


@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "tokens/reference.html")


@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    """The same as the API's own, for a person who is signed in and may have no token yet."""
    return JsonResponse(openapi_document())
