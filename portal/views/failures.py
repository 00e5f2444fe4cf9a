import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from buildings.errors import is_disk_full


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the error, whether that came from a view or from middleware."""
    if is_disk_full(sys.exception()):
        return HttpResponse(render_to_string("507.html"), status=507)
    return defaults.server_error(request)
