"""Files that the static file server does not cover."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.templatetags.static import static
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

_PLOTLY = distribution("plotly")
_PLOTLY_SCRIPT = Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js")))
PLOTLY_VERSION = _PLOTLY.version


@login_not_required
@require_safe
@vary_on_headers("Accept-Encoding")
@cache_control(public=True, max_age=365 * 24 * 3600, immutable=True)
def plotly_script(request: HttpRequest, version: str) -> HttpResponse:
    """Serve plotly.js from its Python package. Compressed, it is under a third of the size."""
    if version != PLOTLY_VERSION:
        raise Http404
    content_type = "text/javascript; charset=utf-8"
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(_compressed_plotly(), content_type, headers={"Content-Encoding": "gzip"})
    return HttpResponse(_PLOTLY_SCRIPT.read_bytes(), content_type)


@login_not_required
@require_safe
def favicon(request: HttpRequest) -> HttpResponse:
    """Browsers ask here for an icon when they show something that is not a page."""
    return redirect(static("portal/favicon.svg"))


@cache
def _compressed_plotly() -> bytes:
    return gzip.compress(_PLOTLY_SCRIPT.read_bytes(), compresslevel=6)
