"""The form for a person."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from buildings.accounts.sessions import end_sessions_of
from buildings.portfolio.models import Role, User


class PersonForm(forms.ModelForm):
    new_password = forms.CharField(
        label="Password",
        required=False,
        strip=False,
        help_text="Leave empty to invite them: they get a link, and choose their own.",
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    field_order = ["username", "full_name", "email", "new_password", "role", "is_active"]

    class Meta:
        model = User
        fields = ["username", "full_name", "email", "role", "is_active", "buildings"]
        widgets = {
            "buildings": forms.CheckboxSelectMultiple,
            "username": forms.TextInput({"autocomplete": "off"}),
        }
        help_texts = {
            "is_active": "Untick to disable the person and their tokens. What they did stays on record."
        }

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["buildings"].widget.attrs["data-shown-when"] = f"role={Role.OWNER}"
        if self.instance.pk:
            self.fields["new_password"].help_text = "Leave empty to keep the present one."
        if self.instance == editor:  # So that there is always an admin left.
            for name in ("role", "is_active"):
                self.fields[name].disabled = True
                self.fields[name].help_text = "Only another admin can change this for you."
            del self.fields["new_password"]  # Account asks for the old one first.

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("role") != Role.OWNER:
            self.cleaned_data["buildings"] = []

    def save(self, commit: bool = True) -> User:
        if password := self.cleaned_data.get("new_password"):
            self.instance.set_password(password)
        elif not self.instance.pk:
            self.instance.set_unusable_password()
        if self.instance.pk and "is_active" in self.changed_data:
            end_sessions_of(self.instance)
        return super().save(commit)
