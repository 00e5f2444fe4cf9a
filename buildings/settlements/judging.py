"""What a programme's settled events say about each of its nominations."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from buildings.events.models import Event
from buildings.nominations.models import Nomination
from buildings.portfolio.models import Programme
from buildings.settlements.commitments import Commitments
from buildings.settlements.models import Settlement
from forecasting.programmes.terms import Terms
from forecasting.series.grid import month_after
from forecasting.settlement.money import ZERO, exact
from forecasting.settlement.performance import Interval, period_factor
from forecasting.settlement.reservation import Reservation, reservation

_DAY = timedelta(days=1)


@dataclass
class Judge:
    commitments: Commitments
    settlements: list[Settlement]
    intervals: dict[Nomination, dict[Settlement, list[Interval]]] = field(default_factory=dict)
    outdated_event_ids: set[int] = field(default_factory=set)  # Settled before a smaller nomination froze.

    @classmethod
    def of(cls, programme: Programme, month: date, nominations: list[Nomination]) -> "Judge":
        commitments = Commitments(programme)
        settled = Settlement.objects.filter(event__programme=programme, is_current=True, is_cancelled=False)
        settled = settled.exclude(kind=Event.Kind.VOLUNTARY).select_related("event")
        payments = [
            commitments.terms(number).payments for number in {each.terms_number for each in nominations}
        ]
        if not any(each.carries_factor or each.bonus_from_event for each in payments):
            settled = settled.filter(day__range=(month - _DAY, month_after(month)))
        judge = cls(commitments, list(settled) if nominations else [])
        for settlement in judge.settlements:
            judge._add(settlement)
        return judge

    def terms_of(self, nomination: Nomination) -> Terms:
        return self.commitments.terms(nomination.terms_number)

    def reservation_of(self, nomination: Nomination) -> Reservation:
        terms = self.terms_of(nomination)
        season = terms.season_start(nomination.last_day)
        # A real nomination never takes its factor from a replayed one.
        factors = [
            (each, factor)
            for each in sorted(self.intervals, key=lambda each: each.first_day)
            if terms.payments.carries_factor
            and each.window == nomination.window
            and (nomination.replayed or not each.replayed)
            and (factor := self._factor_of(each)) is not None
        ]
        earlier = [factor for each, factor in factors if each.first_day < nomination.first_day]
        later = [
            factor
            for each, factor in factors
            if each.first_day > nomination.first_day and terms.season_start(each.last_day) == season
        ]
        return reservation(
            terms.payments,
            exact(nomination.kw),
            terms.currency,
            factor=self._factor_of(nomination),
            last_factor=earlier[-1] if earlier else None,
            next_factor=later[0] if later else None,
            season_event_count=sum(
                each.kind == Event.Kind.REGULAR and season <= each.day <= nomination.last_day
                for each in self.settlements
            ),
        )

    def _factor_of(self, nomination: Nomination) -> Decimal | None:
        return period_factor(
            self.terms_of(nomination).payments, list(self.intervals.get(nomination, {}).values())
        )

    def _add(self, settlement: Settlement) -> None:
        nominations = self.commitments.covering(settlement, [row["minutes"] for row in settlement.intervals])
        after_minutes = 0
        for row, nomination in zip(settlement.intervals, nominations, strict=True):
            if nomination:
                committed_kw, nominated_kw = exact(row["committed_kw"]), exact(nomination.kw)
                if committed_kw > nominated_kw and not nomination.replayed:
                    self.outdated_event_ids.add(settlement.event_id)
                delivered_kw = ZERO if row["delivered_kw"] is None else exact(row["delivered_kw"])
                interval = Interval(
                    after_minutes, row["minutes"], min(committed_kw, nominated_kw), delivered_kw
                )
                self.intervals.setdefault(nomination, defaultdict(list))[settlement].append(interval)
            after_minutes += row["minutes"]
