"""The worked example's readings, and terms modelled on its two programmes."""

import csv
from decimal import Decimal as D

from forecasting.settlement.payments import Payments, Tier
from tests.forecasting.baselines.building import WARM, Building

CON_EDISON = Payments(reservation_per_kw=D(18), performance="factor", factor_hours=4, energy_per_kwh=D(1))
CBP = Payments(
    reservation_per_kw=D(20),
    performance="tiers",
    tiers=(
        Tier(None, D("-0.6")),
        Tier(D(0), D("-0.6"), D(1)),
        Tier(D("0.6"), D("0.5")),
        Tier(D("0.75"), slope=D(1)),
        Tier(D("1.05"), D("1.05")),
    ),
)
DR_ADVISOR = Payments(reservation_per_kw=D(25), performance="factor", energy_per_kwh=D(1))


def example_building(shared, today_kw=WARM):
    table = (shared / "reference/programmes.md").read_text().split("```csv\n")[1].split("```")[0]
    building = Building("06-25", "07-16").event("07-10 14:00")
    for row in csv.DictReader(table.splitlines()):
        building.draw(f"{row['date'][5:]} 10:00", 6, [float(row[f"h{hour}"]) for hour in range(10, 16)])
    return building.draw("07-16 10:00", 6, today_kw)
