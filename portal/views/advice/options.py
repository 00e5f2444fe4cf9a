"""The advised plan and the strategies, side by side and ranked."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils.html import format_html

from buildings.advice.figures import Figures, Option, known
from forecasting.control.comfort import ComfortTable
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, number
from portal.ui.money import money
from portal.ui.tables import Column, Table
from portal.views.advice.wording import NumberColumn, decimal


@dataclass(frozen=True)
class Row:
    option: Option
    total_amount: float | None
    pmv: float | None  # The furthest from neutral.


def option_table(figures: Figures, comfort: ComfortTable | None) -> Table:
    rows = [
        Row(each, _total(figures, each), worst_pmv(comfort, each.coolest_c, each.warmest_c))
        for each in figures.options
    ]
    currency = figures.event_currency or figures.tariff_currency
    by_kw = _ranker(
        rows, lambda row: None if row.option.shed_kw is None else (-round(row.option.shed_kw, 1),)
    )
    by_comfort = _ranker(rows, _discomfort)
    by_money = _ranker(rows, lambda row: None if row.total_amount is None else (-round(row.total_amount, 2),))

    def of_option(name: str) -> Callable[[Row], float | None]:
        return lambda row: getattr(row.option, name)

    def amount(heading: str, name: str, currency: str) -> Column:
        return Column(
            heading if currency else "",
            name,
            of_option(name),
            lambda row: money(getattr(row.option, name), currency),
        )

    columns = [
        Column("Option", "name", lambda row: row.option.name, _name),
        Column(
            "Shed, kW",
            "shed_kw",
            of_option("shed_kw"),
            lambda row: _ranked(number(row.option.shed_kw), by_kw(row)),
        ),
        Column("Rebound, kW", "rebound_kw", of_option("rebound_kw")),
        NumberColumn(
            "Discomfort, °C",
            "discomfort_c",
            of_option("discomfort_c"),
            lambda row: _ranked(decimal(row.option.discomfort_c), by_comfort(row)),
        ),
        NumberColumn("Beyond limits, °C·h", "degree_hours", of_option("degree_hours")),
        NumberColumn("PMV", "pmv", show=lambda row: decimal(row.pmv, 2, signed=True)),
        amount("Event", "event_amount", figures.event_currency),
        amount("Tariff", "tariff_amount", figures.tariff_currency),
        Column(
            "Money",
            "total_amount",
            show=lambda row: _ranked(money(row.total_amount, currency), by_money(row)),
        ),
        Column("", "currency", lambda row: currency),
        Column("", "tariff_currency", lambda row: figures.tariff_currency),
        *(
            Column("", f"rank_by_{name}", rank)
            for name, rank in (("shed", by_kw), ("comfort", by_comfort), ("money", by_money))
        ),
    ]
    ordered = sorted(rows, key=lambda row: by_kw(row) or len(rows))
    return Table("options", "Strategies side by side", columns, ordered, sortable=True)


def worst_pmv(comfort: ComfortTable | None, coolest_c: float | None, warmest_c: float | None) -> float | None:
    if comfort is None or coolest_c is None or warmest_c is None:
        return None
    votes = comfort.pmv([coolest_c, warmest_c])
    return known(votes[abs(votes).argmax()])


def _total(figures: Figures, option: Option) -> float | None:
    """A tariff in another currency than the programme's is shown, and not added."""
    if not figures.event_currency:
        return option.tariff_amount
    is_added = figures.tariff_currency == figures.event_currency and option.tariff_amount is not None
    return (
        None
        if option.event_amount is None
        else option.event_amount + ((is_added and option.tariff_amount) or 0)
    )


def _discomfort(row: Row) -> tuple[float, ...] | None:
    option = row.option
    return (
        None
        if option.discomfort_c is None
        else (round(option.degree_hours or 0, 2), round(option.discomfort_c, 2))
    )


def _ranker(rows: list[Row], key: Callable[[Row], tuple[float, ...] | None]) -> Callable[[Row], int | None]:
    """The least comes first, and equals share a place."""
    keys = sorted(each for each in map(key, rows) if each is not None)
    return lambda row: None if (own := key(row)) is None else keys.index(own) + 1


def _ranked(text: str, rank: int | None) -> str:
    if rank is None:
        return UNKNOWN
    return format_html('{} <span class="rank{}" title="Rank">#{}</span>', text, " good" * (rank == 1), rank)


def _name(row: Row) -> str:
    option = row.option
    if option.strategy_id is None:
        return format_html("<strong>{}</strong>", option.name)
    beyond = (
        option.unseen
        and f"{', '.join(option.unseen)}: beyond what has been tried, so judged as if held there."
    )
    return cells.with_detail(option.name, beyond)
