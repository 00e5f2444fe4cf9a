from datetime import datetime, timedelta
from typing import Any

from django import forms

from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import ApiToken, User

_LIFETIMES = [(1, "After a day"), (30, "After 30 days"), (90, "After 90 days"), (365, "After a year")]


class TokenForm(forms.Form):
    user = forms.ModelChoiceField(User.objects.filter(is_active=True), label="Person")
    name = forms.CharField(label="What it is for", max_length=100)
    scope = forms.ChoiceField(label="It may", choices=ApiToken.Scope.choices, required=False)
    building: forms.Field = forms.ModelChoiceField(
        None, required=False, widget=forms.Select({"data-shown-when": f"scope={ApiToken.Scope.READINGS}"})
    )
    days = forms.TypedChoiceField(
        label="It expires", choices=[("", "Never"), *_LIFETIMES], coerce=int, required=False
    )

    def __init__(self, *args: Any, maker: User, for_anyone: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._maker, buildings = maker, self.fields["building"]
        assert isinstance(buildings, forms.ModelChoiceField)
        buildings.queryset = visible_buildings(maker)
        if not for_anyone:
            del self.fields["user"]

    def order(self, now: datetime) -> dict[str, Any]:
        """Return the arguments of `issue_token`."""
        asked = self.cleaned_data
        return {
            "user": asked.get("user", self._maker),
            "name": asked["name"],
            "scope": asked["scope"] or ApiToken.Scope.FULL,
            "building": asked["building"] if asked["scope"] == ApiToken.Scope.READINGS else None,
            "expires_at": now + timedelta(days=asked["days"]) if asked["days"] else None,
            "now": now,
        }
