from datetime import time

from buildings.tariffs.models import Period, Tariff
from buildings.tariffs.reading import Prices
from buildings.tariffs.service import save_tariff, store_prices
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries


def furnish(world, now):
    """The mill gets a control, a zone and a tariff. Made directly, they set off no job."""
    mill = world.mill
    control = mill.controls.create(name="Fan speed", column="fan_pct", unit="%", low=40, high=100)
    zone = mill.zones.create(name="Loft", column="loft_c", low_c=20, high_c=26)
    tariff = Tariff(name="Day and night", currency="GBP", standard_price_per_kwh=0.2)
    night = Period(
        months=[*range(1, 13)], weekdays=[*range(7)], start=time(23), end=time(6), price_per_kwh=0.1
    )
    save_tariff(mill, tariff, [night], now=now)
    prices = Prices(IntervalSeries.on_grid(Grid(now, 60, 2), [0.3, -0.02]), [])
    file = store_prices(tariff, prices, "prices.csv", now=now, user=None)
    return {
        "building-control-remove": control.pk,
        "building-zone-remove": zone.pk,
        "building-prices-remove": (mill.site, file.pk),
    }
