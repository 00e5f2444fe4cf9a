"""A trial's results: the ranking, and what it says of the programme's rule."""

import math
from dataclasses import dataclass
from typing import Any

from django.utils.html import format_html

from buildings.baselines.models import Trial, TrialEntry
from buildings.portfolio.models import Programme
from forecasting.baselines.accuracy import PASS_MARK_PCT, Accuracy, Ranking, answered
from forecasting.baselines.matching import Rule
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, counted, local
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.baselines import wording

_UNSCORED = Accuracy(math.nan, math.nan, math.nan)
MARK = f"{PASS_MARK_PCT:g}%"


@dataclass(frozen=True)
class Standing:
    entry: TrialEntry
    place: int | None  # None: it is not ranked.
    accuracy: Accuracy
    answered_count: int
    programmes: list[str]  # Those that pay on it.

    @property
    def name(self) -> str:
        return wording.name_of(self.entry.method)

    @property
    def result(self) -> str:
        return "not ranked" if self.place is None else "passes" if self.accuracy.passes else "fails"


def standings_of(
    trial: Trial, finished: list[TrialEntry], rules: dict[Programme, Rule]
) -> tuple[list[Standing], int]:
    """Return them best first, and on how many events they were scored."""
    tables_kw = {entry.method: entry.kw.reshape(-1, trial.hours) for entry in finished}
    ranking = Ranking.of(tables_kw, trial.metered_kw.reshape(-1, trial.hours))
    places = {name: place for place, name in enumerate(ranking.accuracies, start=1)}
    paid_on = {programme.name: rule.to_json() for programme, rule in rules.items()}
    standings = [
        Standing(
            entry,
            places.get(entry.method),
            ranking.accuracies.get(entry.method, _UNSCORED),
            int(answered(tables_kw[entry.method]).sum()),
            [name for name, rule in paid_on.items() if rule == entry.parameters],
        )
        for entry in finished
    ]
    return sorted(standings, key=lambda each: each.place or math.inf), int(ranking.shared.sum())


def verdict_of(standings: list[Standing]) -> Verdict:
    best = standings[0]
    if best.place is None:
        detail = "Too few events had a baseline, or the building's mean load in them was not positive."
        return Verdict("unknown", "No method could be ranked", detail)
    own = [each for each in standings if each.programmes]
    said = " ".join(_in_words(each) for each in own)
    if not best.accuracy.passes:
        detail = f"This load is too variable in these hours: no RRMSE is within {MARK}. {said}"
        return Verdict("bad", "No method passes", detail)
    detail = f"Its RRMSE is {wording.percent(best.accuracy.rrmse_pct)}, and the pass mark is {MARK}. {said}"
    tone = "good" if all(each.accuracy.passes for each in own) else "warn"
    return Verdict(tone, f"{_subject(best)} suits this building best", detail)


def _subject(standing: Standing) -> str:
    is_unnamed = standing.name != standing.entry.method
    return "The programme's rule" if is_unnamed else f"The method “{standing.name}”"


def _in_words(standing: Standing) -> str:
    rule = f"The rule of {' and '.join(standing.programmes)}"
    if standing.place is None:
        return f"{rule} gave too few baselines to be ranked."
    return f"{rule} {standing.result} at {wording.percent(standing.accuracy.rrmse_pct)}, in place {standing.place}."


def ranking_table(standings: list[Standing], event_count: int) -> Table:
    def method(row: Standing) -> str:
        entry = row.entry
        marks = [format_html('<span class="badge info">Pays in {}</span>', name) for name in row.programmes]
        marks += [cells.badge("altered")] * wording.is_altered(entry.method, entry.parameters)
        name = format_html("<strong>{}</strong>" + " {}" * len(marks), row.name, *marks)
        lack = f"No baseline for {counted(event_count - row.answered_count, 'event')}. {entry.reason}"
        is_whole = row.answered_count == event_count
        return cells.with_detail(
            name, wording.description_of(entry.method, entry.parameters) if is_whole else lack
        )

    def result(row: Standing) -> str:
        tone = {"passes": "good", "fails": "bad"}.get(row.result, "")
        return format_html('<span class="badge {}">{}</span>', tone, row.result.capitalize())

    def measure(heading: str, field: str, *, signed: bool = False) -> Column:
        def pct(row: Standing) -> Any:
            return getattr(row.accuracy, field)

        return Column(heading, field, pct, lambda row: wording.percent(pct(row), signed=signed))

    columns = [
        Column("Method", "method", lambda row: row.entry.method, method),
        Column("Place", "place", show=lambda row: row.place or UNKNOWN),
        measure("RRMSE", "rrmse_pct"),
        measure("Bias", "bias_pct", signed=True),
        measure("Mean error", "mean_error_pct"),
        Column(f"{MARK} mark", "result", show=result),
        Column("", "answered_count"),
        Column("", "programmes", lambda row: "; ".join(row.programmes)),
        Column("", "reason", lambda row: row.entry.reason),
    ]
    return Table("ranking", "Ranking", columns, standings, sortable=True)


def hours_table(trial: Trial, finished: list[TrialEntry], zone: str) -> Table:
    """Return every figure that the ranking rests on, for download."""
    grids = trial.grids

    def column(field: str, kw: Any) -> Column:
        return Column("", field, lambda row: float(kw[row]))

    columns = [
        Column(
            "", "timestamp", lambda row: local(grids[row // trial.hours].start_of(row % trial.hours), zone)
        ),
        column("metered_kw", trial.metered_kw),
        *(column(f"{entry.method}_kw", entry.kw) for entry in finished),
    ]
    return Table("placebos", "Placebo events by hour", columns, range(len(trial.metered_kw)))
