"""Terms to start from. Each is modelled on its programme, and must be checked against the real contract."""

from dataclasses import dataclass, replace
from datetime import time
from decimal import Decimal

from forecasting.baselines.matching import RULES
from forecasting.programmes.terms import Terms, Window
from forecasting.settlement.payments import Payments, Tier

_WORKING_DAYS = (0, 1, 2, 3, 4)


@dataclass(frozen=True)
class Preset:
    """Terms, and the settings of the programme that goes with them."""

    name: str
    terms: Terms
    timezone: str = ""
    interval_minutes: int = 60
    gate_time: time = time(10)
    gate_days_before: int = 1
    call_minutes: int = 60


def _tiers(*rows: tuple[str | None, str, str]) -> tuple[Tier, ...]:
    return tuple(
        Tier(None if low is None else Decimal(low), Decimal(at), Decimal(by)) for low, at, by in rows
    )


def _blocks(first_hour: int, last_hour: int, hours: int) -> tuple[Window, ...]:
    return tuple(
        Window(time(hour), time((hour + hours) % 24)) for hour in range(first_hour, last_hour, hours)
    )


DEFAULT = Terms(
    RULES["pjm"],
    Payments(
        reservation_per_kw=Decimal("0.04"), energy_per_kwh=Decimal("0.50"), penalty_per_kwh=Decimal("4.00")
    ),
    description="An example with made-up prices. Replace them with those of your contract.",
    windows=_blocks(0, 24, 4),
    expected_events=0.05,
)

_CSRP = Terms(
    RULES["nyiso-weather"],
    Payments(
        reservation_per_kw=Decimal(18),
        performance="factor",
        factor_hours=4,
        carries_factor=True,
        first_factor=Decimal("0.50"),
        bonus_per_kw=Decimal(5),
        bonus_from_event=5,
        energy_per_kwh=Decimal(1),
        voluntary_per_kwh=Decimal(3),
    ),
    description=(
        "Modelled on Con Edison's Commercial System Relief Program. The prices are its published ones for most "
        "of New York City, and may be out of date. The performance factor is unverified. The window, gate and "
        "number of events are made up: each network has its own hours."
    ),
    season_from="05-01",
    season_to="09-30",
    windows=(Window(time(14), time(18), _WORKING_DAYS),),
    calls_on_holidays=False,
    nomination_period="month",
    smallest_kw=50,
    expected_events=1,
    expected_event_minutes=240,
    notice_minutes=21 * 60,
    shortest_event_minutes=60,
    longest_event_minutes=240,
)
_DLRP = replace(
    _CSRP,
    description=(
        "Modelled on Con Edison's Distribution Load Relief Program. The prices are its published ones for tier "
        "1 networks, and may be out of date. The performance factor is unverified. The window, gate, length and "
        "number of events are made up."
    ),
    windows=(Window(time(6), time(0)),),
    calls_on_holidays=True,
    notice_minutes=120,
    longest_event_minutes=360,
)

_CBP = Terms(
    RULES["cbp"],
    Payments(
        reservation_per_kw=Decimal(20),
        performance="tiers",
        tiers=_tiers(
            (None, "-0.60", "0"),
            ("0", "-0.60", "1"),
            ("0.60", "0.50", "0"),
            ("0.75", "0", "1"),
            ("1.05", "1.05", "0"),
        ),
        energy_per_kwh=Decimal("0.10"),
        energy_cap_ratio=Decimal("1.5"),
    ),
    description=(
        "Modelled on California's Capacity Bidding Program, with PG&E's later tiers, which are unverified. "
        "Both prices, the window, the notice, the gate and the number of events are made up."
    ),
    season_from="05-01",
    season_to="10-31",
    windows=(Window(time(16), time(21), _WORKING_DAYS),),
    calls_on_holidays=False,
    nomination_period="month",
    expected_events=3,
    notice_minutes=18 * 60,
    shortest_event_minutes=60,
    longest_event_minutes=300,
    most_events_a_day=1,
    most_hours_a_month=30,
)
_CBP_2006 = replace(
    _CBP,
    payments=replace(
        _CBP.payments,
        tiers=_tiers(
            (None, "-0.50", "1"),
            ("0.50", "0", "0"),
            ("0.75", "0.50", "0"),
            ("0.90", "0", "1"),
            ("1", "1", "0"),
        ),
    ),
    description=(
        "Modelled on California's Capacity Bidding Program, with the tiers of 2006. The penalty under half is "
        "unverified. Both prices, the window, the notice, the gate and the number of events are made up."
    ),
)

_DFS = Terms(
    RULES["dfs"],
    Payments(
        energy_per_kwh=Decimal("0.25"),
        energy_cap_ratio=Decimal("1.2"),
        energy_tiers=_tiers((None, "0", "0"), ("0.25", "-1", "4"), ("0.50", "1", "0")),
        floor="interval",
    ),
    description=(
        "Modelled on Great Britain's Demand Flexibility Service from 2024/25, for meters that opt in. It pays as "
        "bid, so the price is made up: give each event its own. The delivery bands are unverified. The window, "
        "notice, gate and number of events are made up."
    ),
    currency="GBP",
    windows=(Window(time(16), time(20)),),
    expected_event_minutes=60,
    notice_minutes=240,
    shortest_event_minutes=30,
    longest_event_minutes=240,
)


def _energy_market(rule: str, name: str, price: str, penalty: str = "0", currency: str = "USD") -> Terms:
    return Terms(
        RULES[rule],
        Payments(energy_per_kwh=Decimal(price), penalty_per_kwh=Decimal(penalty)),
        description=(
            f"Modelled on {name}. It pays the market's price, so this one is made up: give each event its own. "
            "Any penalty, the windows, notice, gate and number of events are made up, and most of the baseline "
            "rule is unverified."
        ),
        currency=currency,
        windows=_blocks(8, 20, 4),
        longest_event_minutes=240,
    )


def _monthly_capacity(rule: str, name: str) -> Terms:
    return Terms(
        RULES[rule],
        Payments(reservation_per_kw=Decimal(4), performance="factor", penalty_per_kwh=Decimal(2)),
        description=(
            f"Modelled on {name} in its baseline rule alone, most of which is unverified. The prices, penalty, "
            "window, notice, gate and number of events are made up."
        ),
        windows=(Window(time(13), time(19), _WORKING_DAYS),),
        calls_on_holidays=False,
        nomination_period="month",
        expected_events=0.5,
        notice_minutes=30,
    )


_NEW_YORK, _CALIFORNIA, _LONDON = "America/New_York", "America/Los_Angeles", "Europe/London"
_PJM = _energy_market("pjm", "PJM's economic demand response", "0.15")
_CAISO = _energy_market("caiso", "CAISO's proxy demand resources", "0.15", "0.20")
_AEMO = _energy_market("aemo", "AEMO's wholesale demand response", "1.00", currency="AUD")
_BL01 = _energy_market("bl01", "Great Britain's balancing market under Elexon's BL01", "0.15", "0.20", "GBP")
_ISO_NE = _monthly_capacity("iso-ne", "ISO New England's demand response")
_ERCOT = _monthly_capacity("ercot", "ERCOT's emergency load response")

PRESETS = {
    "default": Preset("Example: day-ahead capacity", DEFAULT),
    "coned-csrp": Preset("Con Edison CSRP", _CSRP, _NEW_YORK, call_minutes=240),
    "coned-dlrp": Preset("Con Edison DLRP", _DLRP, _NEW_YORK, call_minutes=240),
    "cbp": Preset("California CBP", _CBP, _CALIFORNIA, call_minutes=120),
    "cbp-2006": Preset("California CBP, 2006 tiers", _CBP_2006, _CALIFORNIA, call_minutes=120),
    "dfs": Preset("GB Demand Flexibility Service", _DFS, _LONDON, 30),
    "pjm-economic": Preset("PJM economic", _PJM, _NEW_YORK, call_minutes=120),
    "caiso-pdr": Preset("CAISO proxy demand resource", _CAISO, _CALIFORNIA, call_minutes=120),
    # The market keeps UTC+10 all year, as Brisbane does.
    "aemo-wdr": Preset("AEMO wholesale demand response", _AEMO, "Australia/Brisbane", 30, call_minutes=120),
    "elexon-bl01": Preset("GB balancing, Elexon BL01", _BL01, _LONDON, 30, call_minutes=120),
    "iso-ne": Preset("ISO New England", _ISO_NE, _NEW_YORK, call_minutes=120),
    "ercot": Preset("ERCOT", _ERCOT, "America/Chicago", 15, call_minutes=120),
}
