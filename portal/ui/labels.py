"""The words that say how far figures can be taken at face value."""

from django.db.models import Count, Q, QuerySet

from buildings.schedules.models import Schedule
from buildings.schedules.overview import IS_LATE
from forecasting.series.grid import Grid

_LABELS = {
    "simulated": Q(building__simulated=True),
    "replayed": Q(replayed=True),
    "frozen late": IS_LATE,
    "indicative": Q(indicative=True),
    "estimated": Q(estimated=True),
}


def labels_of(schedules: QuerySet[Schedule], grid: Grid) -> list[str]:
    counts = schedules.filter(end__gt=grid.start, start__lt=grid.end).aggregate(
        total=Count("pk"), **{_alias(label): Count("pk", filter=rule) for label, rule in _LABELS.items()}
    )
    return [
        label if count == counts["total"] else f"partly {label}"
        for label in _LABELS
        if (count := counts[_alias(label)])
    ]


def _alias(label: str) -> str:
    return f"{label.replace(' ', '_')}_count"
