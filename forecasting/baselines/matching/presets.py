"""Rules modelled on programmes. Much of their detail is unverified: see docs/day-matching.md."""

from dataclasses import replace

from forecasting.baselines.matching.parts import DayClass, DayOfAdjustment, Kind, LowUsage, Window
from forecasting.baselines.matching.rule import Rule

WORKING: tuple[Kind, ...] = ("working",)
SATURDAYS: tuple[Kind, ...] = ("saturday",)
SUNDAYS: tuple[Kind, ...] = ("sunday",)
DAYS_OFF = SATURDAYS + SUNDAYS

_FOUR_TO_ONE_HOURS_BEFORE = (Window(-240, -60),)
_EITHER_SIDE = DayOfAdjustment("ratio", (Window(-240, -120), Window(120, 240, "end")), lo=0.71, hi=1.4)

PJM = Rule(
    description="Modelled on PJM's economic customer baseline load",
    day_classes=(
        DayClass(WORKING, x=4, y=5, min_days=4, lookback_days=45, select="high"),
        DayClass(SATURDAYS, x=2, y=3, min_days=2, lookback_days=45, select="high"),
        DayClass(SUNDAYS, x=2, y=3, min_days=2, lookback_days=45, select="high"),
    ),
    holiday_calendar="nerc",
    skip_clock_changes=True,
    low_usage=LowUsage(0.25, "candidates"),
    fallback="highest_event_days",
    adjustment=DayOfAdjustment("additive", _FOUR_TO_ONE_HOURS_BEFORE),
)

CAISO = Rule(
    description="Modelled on CAISO's 10-in-10",
    day_classes=(
        DayClass(WORKING, x=10, y=10, min_days=5, lookback_days=45),
        DayClass(DAYS_OFF, x=4, y=4, min_days=4, lookback_days=45),
    ),
    fallback="highest_event_days",
    adjustment=DayOfAdjustment("ratio", _FOUR_TO_ONE_HOURS_BEFORE, lo=0.8, hi=1.2),
    level="portfolio",
)

CAISO_5_IN_10 = Rule(
    description="Modelled on CAISO's residential 5-in-10",
    day_classes=(
        DayClass(WORKING, x=5, y=10, min_days=5, lookback_days=45, select="high"),
        DayClass(DAYS_OFF, x=3, y=5, min_days=3, lookback_days=45, select="high", weights=(0.5, 0.3, 0.2)),
    ),
    adjustment=_EITHER_SIDE,
    level="portfolio",
)

CAISO_WEATHER = Rule(
    description="Modelled on CAISO's weather matching",
    day_classes=tuple(
        DayClass(kinds, x=4, y=90, min_days=4, lookback_days=90, select="nearest_temperature")
        for kinds in (WORKING, DAYS_OFF)
    ),
    adjustment=_EITHER_SIDE,
    level="portfolio",
)

CBP_UNADJUSTED = Rule(
    description="Modelled on California's Capacity Bidding Program, unadjusted",
    day_classes=(
        DayClass(WORKING, x=10, y=10, min_days=10, lookback_days=45),
        DayClass(DAYS_OFF, x=4, y=4, min_days=4, lookback_days=45),
    ),
)

CBP = replace(
    CBP_UNADJUSTED,
    description="Modelled on California's Capacity Bidding Program, with the day-of adjustment",
    adjustment=DayOfAdjustment("ratio", _FOUR_TO_ONE_HOURS_BEFORE, lo=0.6, hi=1.4),
)

NYISO = Rule(
    description="Modelled on the average-day baseline of NYISO and Con Edison",
    day_classes=(
        DayClass(
            WORKING,
            x=5,
            y=10,
            min_days=5,
            lookback_days=30,
            select="high",
            skip_days_before=1,
            skip_days_before_earlier_events=1,
        ),
        DayClass(SATURDAYS, x=2, y=3, min_days=2, lookback_days=30, select="high"),
        DayClass(SUNDAYS, x=2, y=3, min_days=2, lookback_days=30, select="high", skip_holidays=True),
    ),
    low_usage=LowUsage(0.25, "running_mean"),
)

NYISO_WEATHER = replace(
    NYISO,
    description="Modelled on the weather-adjusted baseline of NYISO and Con Edison",
    adjustment=DayOfAdjustment("ratio", (Window(-240, -120),), lo=0.8, hi=1.2),
)

ISO_NE = Rule(
    description="Modelled on ISO New England's demand response baseline",
    day_classes=(
        DayClass(WORKING, x=10, y=10, min_days=10, lookback_days=30, lookback_counts="like_days"),
        DayClass(SATURDAYS, x=5, y=5, min_days=5, lookback_days=42),
        DayClass(SUNDAYS, x=5, y=5, min_days=5, lookback_days=42),
    ),
    fallback="latest_event_days",
    adjustment=DayOfAdjustment("additive", (Window(-25, -10, "dispatch"),)),
    interval_minutes=5,
)

ERCOT = Rule(
    description="Modelled on ERCOT's middle 8 of 10",
    day_classes=tuple(
        DayClass(kinds, x=8, y=10, min_days=10, lookback_days=90, select="middle", rank_by="whole_day")
        for kinds in (WORKING, DAYS_OFF)
    ),
    adjustment=DayOfAdjustment("ratio", (Window(-180, -60),)),
    interval_minutes=15,
)

BL01 = Rule(
    description="Modelled on Elexon's BL01",
    day_classes=(
        DayClass(WORKING, x=10, y=10, min_days=5, lookback_days=60),
        DayClass(DAYS_OFF, x=2, y=4, min_days=4, lookback_days=60, select="middle", rank_by="whole_day"),
    ),
    skip_clock_changes=True,
    complete_days=True,
    fallback="metered",
    adjustment=DayOfAdjustment("additive", _FOUR_TO_ONE_HOURS_BEFORE),
    interval_minutes=30,
)

DFS = replace(BL01, description="Modelled on Great Britain's Demand Flexibility Service", adjustment=None)

AEMO = Rule(
    description="Modelled on AEMO's wholesale demand response",
    day_classes=(
        DayClass(WORKING, x=10, y=10, min_days=5, lookback_days=50),
        DayClass(DAYS_OFF, x=4, y=4, min_days=4, lookback_days=50),
    ),
    adjustment=DayOfAdjustment("ratio", _FOUR_TO_ONE_HOURS_BEFORE, lo=0.8, hi=1.2),
    interval_minutes=30,
)
