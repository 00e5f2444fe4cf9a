"""Addresses of the baseline pages, for other pages to link to."""

from django.urls import reverse

from buildings.events.models import Call
from buildings.metering.models import Exclusion


def compare_url(call: Call) -> str:
    """Return "" for a building that takes no part. Prefetch `exclusions` for a list of calls."""
    marks = [each for each in call.exclusions.all() if each.kind == Exclusion.Kind.EVENT]
    return reverse("baseline-compare", args=[marks[0].pk]) if marks else ""
