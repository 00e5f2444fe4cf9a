"""Working out an event's settlement. Nothing here writes."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from buildings.events.models import Call, Event
from buildings.programmes.in_force import owner_shares_pct
from buildings.settlements.commitments import Commitments
from buildings.settlements.measuring import (
    Measurement,
    add_estimates,
    measure_calls,
    order_of,
    repeated_minutes,
)
from buildings.settlements.models import Change, Delivery, Settlement
from buildings.settlements.rows import IntervalRow
from buildings.settlements.timing import measured_until
from forecasting.settlement.event import Kw, Part, Response, settle_event
from forecasting.settlement.measuring import Measured, minutes_inside
from forecasting.settlement.money import exact, owners_part, total
from forecasting.settlement.performance import event_factor, kwh

_ESTIMATE_SETTLES = timedelta(hours=5)  # By then the hours after the recovery have been metered.
_PAID_ONCE = "Part of its energy is paid in an earlier event that overlaps this one."


@dataclass
class Draft:
    settlement: Settlement
    changes: list[Change]  # Those that it takes into account.
    last_checked_at: datetime | None  # Of the settlement that stood when the work began.
    deliveries: list[Delivery] = field(default_factory=list)


def make_settlement(event_id: int, now: datetime) -> Draft | None:
    """Return None while the event is not over."""
    changes = list(Change.objects.filter(event=event_id))  # First, so that none is taken for seen too soon.
    event = Event.objects.select_related("programme").filter(pk=event_id).first()
    if event is None or not (event.cancelled_at or measured_until(event) <= now):
        return None
    settlement = Settlement(
        event=event,
        terms_number=event.terms_number,
        currency=event.terms.currency,
        kind=event.kind,
        day=event.day,
        start=event.start,
        end=event.end,
        is_cancelled=bool(event.cancelled_at),
        measured_until=measured_until(event),
        made_at=now,
        checked_at=now,
    )
    draft = Draft(settlement, changes, last_check_of(event))
    if not event.cancelled_at:
        declined = event.calls.filter(state=Call.State.DECLINED).values_list("building", flat=True)
        settlement.declined_ids = sorted(declined)
        if now < event.recovery_end + _ESTIMATE_SETTLES:
            settlement.look_again_at = event.recovery_end + _ESTIMATE_SETTLES
        draft.deliveries = _settle(settlement, now)
        settlement.fingerprint = _fingerprint(draft)
    return draft


def last_check_of(event: Event) -> datetime | None:
    return event.settlements.filter(is_current=True).values_list("checked_at", flat=True).first()


def _settle(settlement: Settlement, now: datetime) -> list[Delivery]:
    event, terms = settlement.event, settlement.event.terms
    minutes = minutes_inside(event.period, event.grid(terms.baseline.interval_minutes))
    calls = list(event.calls.taking_part().select_related("building").order_by("building_id"))
    own = {call.building_id: measure_calls(event, [call], minutes, now) for call in calls}
    counted = _as_counted(settlement, list(own.values()), minutes, now)
    # A replayed nomination was never offered, so it has no say in real money.
    nominations = Commitments(event.programme).covering(settlement, minutes)
    order = order_of(
        event, minutes, [exact(each.kw) if each and not each.replayed else None for each in nominations]
    )
    repeated = repeated_minutes(event, calls, minutes)
    responses = {
        call.building_id: Response(
            exact(call.target_kw),
            own[call.building_id].reduction_kw,
            repeated.get(call.building_id, ()),
            (call.due_at - event.start) // timedelta(minutes=1),
        )
        for call in calls
    }
    outcome = settle_event(
        terms.payments, order, responses, terms.currency, [each.reduction_kw for each in counted]
    )

    delivered_kw = tuple(each.delivered_kw for each in outcome.intervals)
    settlement.intervals = _rows(event, minutes, order.committed_kw, delivered_kw, counted)
    settlement.delivered_kwh = _delivered_kwh(settlement.intervals, delivered_kw)
    settlement.paid_kwh, settlement.shortfall_kwh = _plain(outcome.paid_kwh), _plain(outcome.shortfall_kwh)
    settlement.factor = event_factor(terms.payments, outcome.intervals)
    settlement.energy_per_kwh = order.price(terms.payments)
    settlement.energy, settlement.penalty = outcome.energy, outcome.penalty

    shares_pct, deliveries = owner_shares_pct(event.programme, event.day), []
    for key, measured in own.items():
        delivery = _delivery(event, minutes, outcome.parts[key], [measured])
        delivery.building_id, delivery.baseline, delivery.missing = key, measured.baseline, measured.missing
        delivery.notes = measured.notes + [_PAID_ONCE] * (key in repeated)
        delivery.owner_share_pct = share_pct = shares_pct.get(key, terms.owner_share_pct)
        delivery.owner_energy = owners_part(delivery.energy, share_pct, terms.currency)
        delivery.owner_penalty = owners_part(delivery.penalty, share_pct, terms.currency)
        add_estimates(delivery, event, measured, now)
        deliveries.append(delivery)
    rest = outcome.parts[None]
    if rest.energy or rest.penalty or _plain(rest.shortfall_kwh) >= 0.001:  # Not what rounded targets leave.
        deliveries.append(_delivery(event, minutes, rest, []))
    return deliveries


def _as_counted(
    settlement: Settlement, own: list[Measurement], minutes: Sequence[int], now: datetime
) -> list[Measurement]:
    """Sum the load where the rule says so. A building with a gap stays out, or its gap would be everyone's."""
    whole = [each for each in own if not (each.missing or each.baseline.reason)]
    if settlement.event.terms.baseline.level == "site" or len(whole) < 2:
        return own
    summed = measure_calls(settlement.event, [each.calls[0] for each in whole], minutes, now)
    settlement.baseline = summed.baseline
    # With too few days that are good for all, each is measured alone. The report gives the baseline's reason.
    return own if summed.baseline.reason else [summed, *(each for each in own if each not in whole)]


def _delivery(event: Event, minutes: Sequence[int], part: Part, measured: list[Measurement]) -> Delivery:
    rows = _rows(event, minutes, part.committed_kw, part.delivered_kw, measured)
    return Delivery(
        intervals=rows,
        committed_kwh=_plain(kwh(part.committed_kw, minutes)),
        delivered_kwh=_delivered_kwh(rows, part.delivered_kw),
        shortfall_kwh=_plain(part.shortfall_kwh),
        performance=_plain(part.performance),
        energy=part.energy,
        penalty=part.penalty,
    )


def _rows(
    event: Event, minutes: Sequence[int], committed_kw: Kw, delivered_kw: Kw, measured: list[Measurement]
) -> list[IntervalRow]:
    rows, start = list[IntervalRow](), event.start
    for place, length in enumerate(minutes):
        parts: list[Measured] = [each.intervals[place] for each in measured]
        is_unknown = bool(parts) and all(each.missing_minutes == length for each in parts)
        rows.append(
            {
                "start": start.isoformat(),
                "minutes": length,
                "missing_minutes": max((each.missing_minutes for each in parts), default=0),
                "committed_kw": _plain(committed_kw[place]),
                "baseline_kw": _summed([each.baseline_kw for each in parts]),
                "metered_kw": _summed([each.metered_kw for each in parts]),
                "delivered_kw": None if is_unknown else _plain(delivered_kw[place]),
            }
        )
        start += timedelta(minutes=length)
    return rows


def _delivered_kwh(rows: list[IntervalRow], delivered_kw: Kw) -> float | None:
    is_known = any(row["delivered_kw"] is not None for row in rows)
    return _plain(kwh(delivered_kw, (row["minutes"] for row in rows))) if is_known else None


def _summed(values: list[Decimal | None]) -> float | None:
    known = [value for value in values if value is not None]
    return _plain(total(known)) if known and len(known) == len(values) else None


def _plain(value: Decimal) -> float:
    return round(float(value), 6) + 0.0


def _fingerprint(draft: Draft) -> str:
    whole = draft.settlement
    figures: list[object] = [
        whole.kind,
        whole.terms_number,
        whole.currency,
        whole.declined_ids,
        whole.intervals,
    ]
    figures += [
        [each.building_id, each.intervals, each.energy, each.penalty, each.owner_energy, each.owner_penalty]
        for each in draft.deliveries
    ]
    return hashlib.sha256(json.dumps(figures, default=float).encode()).hexdigest()
