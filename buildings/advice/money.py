"""What a shed would bring a building's owner from a programme."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self, cast

from buildings.advice.models import Plan
from buildings.programmes.in_force import owner_shares_pct, terms_on
from forecasting.control.advice import Outcome
from forecasting.programmes.terms import Terms
from forecasting.series.grid import local_day
from forecasting.settlement.event import Order, Response, settle_event
from forecasting.settlement.money import exact, owners_part

Kind = Literal["regular", "test", "voluntary"]


@dataclass(frozen=True)
class Deal:
    terms: Terms
    share_pct: Decimal
    target_kw: float
    kind: Kind = "regular"
    energy_per_kwh: Decimal | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self | None:
        """A what-if is priced as a regular event of the building's first programme."""
        building = plan.building
        if call := plan.call:
            event = call.event
            share_pct = owner_shares_pct(event.programme, event.day).get(
                building.pk, event.terms.owner_share_pct
            )
            return cls(event.terms, share_pct, call.target_kw, cast(Kind, event.kind), event.energy_per_kwh)
        resource = building.resources.filter(retired_at=None).first()
        if plan.purpose == Plan.Purpose.DAY or resource is None:
            return None
        day = local_day(plan.start, resource.programme.timezone_for(building))
        terms = terms_on(resource.programme, day).terms
        share_pct = owner_shares_pct(resource.programme, day).get(building.pk, terms.owner_share_pct)
        return cls(terms, share_pct, plan.target_kw or 0.0)

    def amount(self, outcome: Outcome) -> float | None:
        """Settle what is left of the event as if the building were alone in it, and its baseline were right."""
        shed_kw = tuple(map(exact, (outcome.normal_kw - outcome.kw)[outcome.in_event].tolist()))
        if not shed_kw:
            return None
        target_kw, currency = exact(self.target_kw), self.terms.currency
        order = Order(target_kw, (outcome.grid.minutes,) * len(shed_kw), (), self.kind, self.energy_per_kwh)
        settled = settle_event(self.terms.payments, order, {0: Response(target_kw, shed_kw)}, currency)
        return float(owners_part(settled.energy + settled.penalty, self.share_pct, currency))
