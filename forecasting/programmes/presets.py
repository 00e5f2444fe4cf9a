"""Terms to start from. Each is modelled on its programme, and must be checked against the real contract."""

from decimal import Decimal

from forecasting.baselines.matching import RULES
from forecasting.programmes.terms import Terms
from forecasting.settlement.payments import Payments

DEFAULT = Terms(
    RULES["pjm"],
    Payments(
        reservation_per_kw=Decimal("0.12"), energy_per_kwh=Decimal("0.50"), penalty_per_kwh=Decimal("4.00")
    ),
    description="An example with made-up prices. Replace them with those of your contract.",
)
