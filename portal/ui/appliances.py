"""An appliance's class, limits and state, in words."""

from datetime import timedelta

from django.utils.safestring import SafeString

from buildings.appliances.reading import Report
from buildings.portfolio.models import Appliance
from forecasting.appliances.flexibility.conditions import Condition
from portal.ui import cells
from portal.ui.formatting import duration


def minutes_text(minutes: float) -> str:
    return duration(timedelta(minutes=round(minutes))) if minutes >= 0.99 else f"{60 * minutes:.0f} s"


def appliance_link(appliance: Appliance, site: str) -> SafeString:
    return cells.link(appliance.name, "building-appliance", site, appliance.pk)


def moves_text(appliance: Appliance) -> str:
    moves = []
    if appliance.is_shiftable and appliance.longest_off_minutes:
        moves.append(f"off for {minutes_text(appliance.longest_off_minutes)}")
    if appliance.is_reducible:
        longest = appliance.longest_reduced_minutes
        lasting = minutes_text(longest) if longest else "a whole event"
        moves.append(f"down {appliance.reducible_pct:g}% for {lasting}")
    return ", or ".join(moves).capitalize()


def limits_text(appliance: Appliance) -> str:
    """Return nothing for an appliance that is not flexible."""
    if not appliance.is_flexible:
        return ""
    parts = [moves_text(appliance)]
    if appliance.rest_minutes:
        parts.append(f"rests {minutes_text(appliance.rest_minutes)}")
    if appliance.latest_finish is not None:
        parts.append(f"done by {appliance.latest_finish:%H:%M}")
    return "; ".join(parts)


def status_of(report: Report) -> tuple[str, str]:
    """Return the word and its tone."""
    finding = report.finding
    if finding is None:
        return "Being checked", ""
    if finding.condition != Condition.SOUND:
        return finding.condition.capitalize(), "warn" if finding.condition.is_doubt else "info"
    if report.awaits_forecast:
        return "Being forecast", ""
    return ("Fallback", "warn") if report.fallback else ("Sound", "good")
