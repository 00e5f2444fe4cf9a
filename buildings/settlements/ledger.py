"""Working out a programme's month: each nomination's reservation, and each event's energy and penalty."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Exists, OuterRef

from buildings.nominations.models import Nomination
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import owner_shares_pct
from buildings.settlements import wording
from buildings.settlements.judging import Judge
from buildings.settlements.models import Change, Line, Settlement
from buildings.settlements.rows import Item
from buildings.settlements.timing import ready_nominations
from forecasting.series.grid import month_after
from forecasting.settlement.event import Party
from forecasting.settlement.money import ONE, ZERO, exact, owners_part, rounded
from forecasting.settlement.reservation import own_performance, share_reservation


@dataclass
class Sheet:
    """The contents of one statement."""

    items: list[Item] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    settlements: set[Settlement] = field(default_factory=set)


@dataclass
class Ledger:
    programme: Programme
    month: date
    changes: list[Change]
    # By currency, and whether it is replayed.
    sheets: dict[tuple[str, bool], Sheet] = field(default_factory=lambda: defaultdict(Sheet))
    outdated_event_ids: set[int] = field(default_factory=set)


def make_ledger(programme_id: int, month: date, now: datetime) -> Ledger:
    programme, end = Programme.objects.get(pk=programme_id), month_after(month)
    ledger = Ledger(programme, month, list(Change.objects.filter(programme=programme, month=month)))
    of_month = programme.nominations.filter(first_day__gte=month, first_day__lt=end)
    stated = of_month.filter(Exists(Line.objects.filter(nomination=OuterRef("pk")))).defer("curve")
    nominations = sorted(
        {*ready_nominations(of_month, now), *stated}, key=lambda each: (each.first_day, each.window)
    )
    judge = Judge.of(programme, month, nominations)
    ledger.outdated_event_ids = judge.outdated_event_ids
    for nomination in nominations:
        _add_nomination(ledger, nomination, judge)
    settled = Settlement.objects.filter(
        event__programme=programme, is_current=True, day__gte=month, day__lt=end
    )
    for settlement in settled.select_related("event"):
        _add_event(ledger.sheets[settlement.currency, False], settlement)
    return ledger


def _add_nomination(ledger: Ledger, nomination: Nomination, judge: Judge) -> None:
    terms, earned = judge.terms_of(nomination), judge.reservation_of(nomination)
    sheet, day = ledger.sheets[terms.currency, nomination.replayed], nomination.first_day
    events = judge.intervals.get(nomination, {})
    settlements = [each for each in events if any(interval.committed_kw for interval in events[each])]
    performances, shortfalls_kwh = _records_in(settlements)
    shares_kw = {
        key: exact(kw) for key, kw in nomination.shares.order_by("building_id").values_list("building", "kw")
    }
    shares_pct = owner_shares_pct(ledger.programme, day)
    sheet.settlements.update(settlements)
    working = wording.reservation(nomination, earned, terms, list(events.values()))
    sheet.items.append(
        _item(Line.Kind.RESERVATION, day, None, nomination.terms_number, working, earned.amount)
    )
    for key, amount in share_reservation(
        earned, shares_kw, performances, shortfalls_kwh, terms.currency
    ).items():
        line = Line(
            kind=Line.Kind.RESERVATION, day=day, nomination=nomination, building_id=key, amount=amount
        )
        if key is None:
            line.working = wording.UNEARNED if amount >= 0 else wording.UNCOVERED
        else:
            line.owner_share_pct = shares_pct.get(key, terms.owner_share_pct)
            line.owner_amount = owners_part(amount, line.owner_share_pct, terms.currency)
            own = shares_kw.get(key, ZERO), performances.get(key, ONE)
            line.working = (
                wording.own_charge(nomination, shortfalls_kwh.get(key, ZERO))
                if earned.amount < 0
                else wording.own_reservation(nomination, earned, *own, amount, terms.currency)
            )
        # A line, even of nothing, is what marks a nomination as counted.
        if amount or key in shares_kw or (key is None and not shares_kw):
            sheet.lines.append(line)


def _records_in(settlements: list[Settlement]) -> tuple[dict[int, Decimal], dict[Party, Decimal]]:
    """Return each building's own performance in these events, and who fell short by how many kWh."""
    performances: dict[int, list[Decimal]] = defaultdict(list)
    shortfalls_kwh: dict[Party, Decimal] = defaultdict(Decimal)
    for settlement in settlements:
        for building_id in settlement.declined_ids:
            performances[building_id].append(ZERO)
        for key, performance, kwh in settlement.deliveries.values_list(
            "building", "performance", "shortfall_kwh"
        ):
            shortfalls_kwh[key] += exact(kwh)
            if key is not None:
                performances[key].append(exact(performance))
    return {key: own_performance(each) for key, each in performances.items()}, shortfalls_kwh


def _add_event(sheet: Sheet, settlement: Settlement) -> None:
    def add_item(kind: str, working: str, amount: Decimal) -> None:
        amount = rounded(amount, settlement.currency)
        sheet.items.append(_item(kind, settlement.day, settlement, settlement.terms_number, working, amount))

    sheet.settlements.add(settlement)
    add_item(Line.Kind.ENERGY, wording.energy(settlement), settlement.energy)
    if settlement.penalty:
        add_item(Line.Kind.PENALTY, wording.penalty(settlement), settlement.penalty)
    for each in settlement.deliveries.defer("intervals"):
        parts = [
            (Line.Kind.ENERGY, each.energy, each.owner_energy, wording.own_energy(settlement, each)),
            (Line.Kind.PENALTY, each.penalty, each.owner_penalty, wording.own_penalty(settlement, each)),
        ]
        sheet.lines += [
            Line(
                kind=kind,
                day=settlement.day,
                settlement=settlement,
                building_id=each.building_id,
                working=working,
                amount=amount,
                owner_share_pct=each.owner_share_pct,
                owner_amount=owner_amount,
            )
            for kind, amount, owner_amount, working in parts
            if amount or (each.building_id and kind == Line.Kind.ENERGY)
        ]


def _item(
    kind: str, day: date, settlement: Settlement | None, terms_number: int, working: str, amount: Decimal
) -> Item:
    return {
        "kind": str(kind),
        "day": day.isoformat(),
        "event_id": settlement.event_id if settlement else None,
        "event_version": settlement.version if settlement else None,
        "terms_number": terms_number,
        "working": working,
        "amount": str(amount),
    }
