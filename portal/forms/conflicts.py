"""Keeping what someone typed when their change is refused."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from buildings.errors import InputError


def offer_again(form: forms.BaseForm, **seen: object) -> None:
    """The page now shows the newest version, so sending the form again is deliberate."""
    data = form.data.copy()  # type: ignore[attr-defined]
    for name, value in seen.items():
        data[name] = value
    form.data = data


def refuse_override(
    request: HttpRequest, form: forms.Form, error: InputError, version: int, *, is_open: bool
) -> None:
    """Past the gate the page has no form, so the message holds what was typed."""
    kw, reason = form.cleaned_data["kw"], form.cleaned_data["reason"]
    typed = f" You had entered {'no figure' if kw is None else f'{kw:,.10g} kW'}: “{reason}”."
    messages.error(request, f"{error}{'' if is_open else typed}")
    offer_again(form, seen_version=version)
