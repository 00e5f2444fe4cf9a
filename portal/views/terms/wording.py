"""A programme's terms in words."""

from datetime import date, timedelta
from decimal import Decimal

from buildings.portfolio.models import Programme
from forecasting.baselines.matching import Rule
from forecasting.baselines.matching.parts import DayClass, DayOfAdjustment
from forecasting.programmes.terms import Terms
from forecasting.settlement.payments import Payments, Tier
from portal.ui.formatting import counted, duration, power

Facts = list[tuple[str, list[str]]]  # A heading, and its lines.

_KINDS = {"working": "working days", "saturday": "Saturdays", "sunday": "Sundays and holidays"}
_PICKS = {"high": "highest", "middle": "middle", "nearest_temperature": "nearest in temperature"}
_ANCHORS = {"start": "the event starts", "dispatch": "the notice", "end": "the event ends"}
_FLOORS = {
    "interval": "An interval in which a building's load rose counts as nothing delivered.",
    "site": "A building whose load rose over the event counts as having delivered nothing.",
    "portfolio": "A rise in one building's load counts against what the others deliver.",
}


def calling_facts(programme: Programme, terms: Terms) -> Facts:
    whole_year = (terms.season_from, terms.season_to) == ("01-01", "12-31")
    limits = [
        f"{counted(most, noun)} a {span}"
        for most, noun, span in (
            (terms.most_events_a_day, "event", "day"),
            (terms.most_events_a_month, "event", "month"),
            (terms.most_events_a_season, "event", "season"),
            (terms.most_hours_a_month, "hour", "month"),
        )
        if most
    ]
    days_before = (
        terms.month_gate_days_before if terms.nomination_period == "month" else programme.gate_days_before
    )
    offer = f"One for each window and {terms.nomination_period}, fixed at {programme.gate_time:%H:%M}, "
    return [
        ("Season", ["All year" if whole_year else f"{_day(terms.season_from)} to {_day(terms.season_to)}"]),
        (
            "Windows",
            [*map(str, terms.windows), "Holidays too" if terms.calls_on_holidays else "Not on holidays"],
        ),
        ("Notice", [f"At least {_span(terms.notice_minutes)}" if terms.notice_minutes else "None is needed"]),
        (
            "An event",
            [
                f"Lasts from {_span(terms.shortest_event_minutes)} to {_span(terms.longest_event_minutes)}, with "
                f"{_span(terms.ramp_minutes)} to bring load down before it and {_span(terms.recovery_minutes)} "
                "to recover after it."
            ],
        ),
        ("At most", [", ".join(limits) or "No limit on events"]),
        (
            "Nominations",
            [f"{offer}{counted(days_before, 'day')} before it begins."]
            + [f"None under {power(terms.smallest_kw)}, over all buildings."] * (terms.smallest_kw > 0),
        ),
    ]


def payment_facts(terms: Terms) -> Facts:
    paid, currency = terms.payments, terms.currency
    reservation = [
        f"{_price(paid.reservation_per_kw, currency)} a nominated kW, for each window and {terms.nomination_period}.",
        *_performance(paid),
    ]
    if paid.bonus_per_kw and paid.bonus_from_event:
        events = counted(paid.bonus_from_event, "event")
        reservation.append(f"{_price(paid.bonus_per_kw, currency)} more once the season has had {events}.")
    cap = "" if paid.energy_cap_ratio is None else f", up to {_pct(paid.energy_cap_ratio)} of the commitment"
    energy = [
        f"{_price(paid.energy_per_kwh, currency)} for each kWh reduced{cap}.",
        *_tiers(paid.energy_tiers),
    ]
    energy = energy if paid.energy_per_kwh else ["None, unless an event has its own price."]
    if paid.voluntary_per_kwh is not None:
        energy.append(f"{_price(paid.voluntary_per_kwh, currency)} for each kWh in a voluntary event.")
    penalty = f"{_price(paid.penalty_per_kwh, currency)} for each kWh short of the commitment."
    return [
        ("Reservation", reservation if paid.reservation_per_kw or paid.bonus_per_kw else ["None"]),
        ("Energy", energy),
        ("Penalty", [penalty if paid.penalty_per_kwh else "None by the kWh"]),
        ("Rises in load", [_FLOORS[paid.floor]]),
        (
            "Owner's share",
            [f"{terms.owner_share_pct.normalize():f}%, unless the building's enrolment says otherwise."],
        ),
    ]


def baseline_facts(rule: Rule) -> Facts:
    level = "each building" if rule.level == "site" else "the buildings' summed load"
    return [
        ("Days averaged", [*map(_day_class, rule.day_classes), "Days with events or gaps are passed over."]),
        ("On the day", [_adjustment(rule.adjustment) if rule.adjustment else "No adjustment"]),
        ("Worked out for", [f"{level.capitalize()}, every {_span(rule.interval_minutes)}"]),
    ]


def _performance(paid: Payments) -> list[str]:
    if paid.performance != "factor":
        return _tiers(paid.tiers) if paid.performance == "tiers" else []
    hours = f" in their first {counted(paid.factor_hours, 'hour')}" if paid.factor_hours else ""
    lines = [f"It is scaled by the share of the commitment that events delivered{hours}, up to 100%."]
    if paid.zero_factor_up_to is not None:
        lines.append(f"A share of {_pct(paid.zero_factor_up_to)} or less earns nothing.")
    if paid.carries_factor:
        lines.append(
            f"Without events the last share stands, or {_pct(paid.first_factor)} until there is one."
        )
    return lines


def _tiers(tiers: tuple[Tier, ...]) -> list[str]:
    bounds = [tier.from_ratio for tier in tiers]
    return [_tier(tier, upper) for tier, upper in zip(tiers, [*bounds[1:], None], strict=False)]


def _tier(tier: Tier, upper: Decimal | None) -> str:
    if tier.from_ratio is None:
        reach = "Whatever is delivered" if upper is None else f"Delivering under {_pct(upper)}"
    else:
        reach = f"From {_pct(tier.from_ratio)}" + ("" if upper is None else f" to {_pct(upper)}")
    if not tier.slope:
        pay = f"a charge of {_pct(-tier.constant)}" if tier.constant < 0 else f"{_pct(tier.constant)} is paid"
        return f"{reach}: {pay}."
    times = "" if tier.slope == 1 else f"{tier.slope.normalize():f} times "
    offset = (
        f", {'less' if tier.constant < 0 else 'plus'} {_pct(abs(tier.constant))}" if tier.constant else ""
    )
    return f"{reach}: {times}the share delivered is paid{offset}."


def _day_class(like: DayClass) -> str:
    kept = "the" if like.select == "all" else f"the {like.x} {_PICKS[like.select]} of the"
    return f"For {', '.join(_KINDS[kind] for kind in like.kinds)}: {kept} last {like.y} such days."


def _adjustment(adjustment: DayOfAdjustment) -> str:
    windows = " and ".join(
        f"from {_span(abs(each.start_minutes))} to {_span(abs(each.end_minutes))} "
        f"{'after' if each.anchor == 'end' else 'before'} {_ANCHORS[each.anchor]}"
        for each in adjustment.windows
    )
    verb, unit = ("Scaled", " times") if adjustment.kind == "ratio" else ("Shifted", " kW")
    caps = [
        f"{word} {cap:g}{unit}"
        for word, cap in (("at least", adjustment.lo), ("at most", adjustment.hi))
        if cap is not None
    ]
    return f"{verb} to match the load {windows}" + (f", by {' and '.join(caps)}." if caps else ".")


def _day(month_and_day: str) -> str:
    return f"{date.fromisoformat(f'2024-{month_and_day}'):%-d %B}"


def _span(minutes: int) -> str:
    return duration(timedelta(minutes=minutes))


def _pct(ratio: Decimal) -> str:
    return f"{(100 * ratio).normalize():f}%"


def _price(amount: Decimal, currency: str) -> str:
    return (
        f"{amount:,.2f} {currency}" if amount == round(amount, 2) else f"{amount.normalize():,f} {currency}"
    )
