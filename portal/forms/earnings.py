from typing import Any

from django import forms


class FinaliseForm(forms.Form):
    """Its fields are arguments of `finalise`."""

    def __init__(self, *args: Any, missing_count: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if missing_count:
            self.fields["accept_missing"] = forms.BooleanField(
                label="Count what is missing as nothing delivered",
                help_text=f"Readings or a baseline are missing in {missing_count:,} of the buildings' responses.",
                error_messages={"required": "Import the missing readings first, or agree to this."},
            )
