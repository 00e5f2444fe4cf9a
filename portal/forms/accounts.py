"""Forms for signing in, passwords and the second factor."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.password_validation import validate_password
from django.utils import timezone

from buildings.accounts.models import SignInRules
from buildings.accounts.passwords import confirm_password
from buildings.errors import InputError
from buildings.portfolio.models import User


@contextmanager
def refusals_on(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """Show a service's refusal as the form's error."""
    try:
        yield
    except InputError as error:
        form.add_error(field, str(error))


def _password_field(label: str, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


def _username_field() -> UsernameField:
    return UsernameField(max_length=150, widget=forms.TextInput({"autofocus": True}))


def _code_field(help_text: str, **attributes: object) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none"} | attributes)
    return forms.CharField(max_length=40, widget=widget, help_text=help_text)


class SignInForm(forms.Form):
    username = _username_field()
    password = _password_field("Password", "current-password")


class CodeForm(forms.Form):
    code = _code_field("The six digits in your authenticator app, or a recovery code.", autofocus=True)


class ResetRequestForm(forms.Form):
    name = forms.CharField(label="Username or e-mail address", max_length=254)


class NewPasswordForm(forms.Form):
    new_password1 = _password_field(
        "New password",
        "new-password",
        validators=[validate_password],
        help_text="At least 8 characters, and not only digits.",
    )
    new_password2 = _password_field("The same again", "new-password")

    def clean(self) -> None:
        super().clean()
        if not self.errors and self.cleaned_data["new_password1"] != self.cleaned_data["new_password2"]:
            self.add_error("new_password2", "The two passwords differ.")


class FirstAdminForm(NewPasswordForm):
    username = _username_field()
    email = forms.EmailField(label="E-mail", required=False, max_length=254)
    field_order = ["username", "email"]


class ConfirmedForm(forms.Form):
    """For what needs more than a session."""

    old_password = _password_field("Your password", "current-password")

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._user = user

    def clean(self) -> None:
        super().clean()
        if not self.errors:
            with refusals_on(self, "old_password"):
                confirm_password(self._user, self.cleaned_data["old_password"], timezone.now())


class PasswordChangeForm(ConfirmedForm, NewPasswordForm):
    field_order = ["old_password"]


class NewFactorForm(ConfirmedForm):
    code = _code_field("The six digits that the app now shows.", inputmode="numeric")


class FactorChangeForm(ConfirmedForm):
    code = _code_field("From your authenticator app, or a recovery code.")


class SignInRulesForm(forms.ModelForm):
    class Meta:
        model = SignInRules
        fields = ["second_factor_for"]
