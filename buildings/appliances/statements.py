"""What an event plan comes to, in plain words."""

from collections.abc import Sequence

from buildings.appliances.models import Pause, PausePlan
from buildings.forecasts.wording import in_kw

CALLED_OFF = "Nothing more is asked of the appliances. Restart those that are still paused, one at a time."


def statement_of(plan: PausePlan, pauses: Sequence[Pause], obstacle: str) -> str:
    if obstacle or not plan.target_kw:
        return f"Nothing is asked of the appliances. {obstacle}".strip()
    asked, lowest = in_kw(plan.target_kw), in_kw(max(plan.lowest_kw, 0))
    if not pauses:
        return f"The {asked} asked of the appliances cannot be met: none of them can help at that time."
    back = f" Afterwards {plan.rebound_kwh:,.3g} kWh come back." if plan.rebound_kwh else ""
    if plan.is_met:
        return f"The appliances should give {lowest} or more throughout, against the {asked} asked of them.{back}"
    return (
        f"The {asked} asked of the appliances cannot be met within their limits. "
        f"They should give {lowest} in the tightest interval.{back}"
    )
