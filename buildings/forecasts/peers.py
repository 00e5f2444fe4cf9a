"""The portfolio's model: fitted by the first worker that needs it, and kept for all the others."""

import logging
import pickle
from datetime import datetime, timedelta
from functools import cache, lru_cache
from importlib.metadata import version

from buildings.forecasts.history import load_history
from buildings.forecasts.models import PortfolioModel
from buildings.forecasts.signing import signed, verified
from buildings.metering.models import Meter
from forecasting.load.peers.model import MIN_METER_DAYS, REVISION, PeerModel, fit_peers, sampled
from forecasting.load.peers.terms import Term
from forecasting.load.table import TableSettings
from forecasting.series.grid import local_midnight

logger = logging.getLogger(__name__)

REFIT_ON_GROWTH = 1.25  # As when the histories of more buildings are imported.
KEEP_FOR = timedelta(days=200)  # Longer than any term is in use.
_DAY = timedelta(days=1)


class StoredPeers:
    """What a Forecaster asks for the model of all meters of one kind."""

    def __init__(self, meter_kind: str, now: datetime) -> None:
        self._meter_kind, self._now = meter_kind, now
        self._models: dict[tuple[Term, TableSettings], PeerModel | None] = {}

    def __call__(self, term: Term, settings: TableSettings) -> PeerModel | None:
        if (term, settings) not in self._models:
            self._models[term, settings] = self._get_or_fit(term, settings)
        return self._models[term, settings]

    def _get_or_fit(self, term: Term, settings: TableSettings) -> PeerModel | None:
        training = term.training(settings.slot_minutes)
        # A day more on each side covers every zone. The fit cuts each meter at its own midnight.
        start = local_midnight(training.first_training_day, "UTC") - _DAY
        end = local_midnight(training.first_day, "UTC") + _DAY
        meters = Meter.objects.filter(
            kind=self._meter_kind, is_estimate=False, readings_start__lt=end, readings_end__gt=start
        )
        spans = meters.values_list("readings_start", "readings_end")
        meter_days = sum((min(last, end) - max(first, start)).days for first, last in spans if first and last)
        if meter_days < MIN_METER_DAYS:
            return None
        key = _key(self._meter_kind, term, settings)
        stored = PortfolioModel.objects.filter(key=key, meter_days__gt=meter_days / REFIT_ON_GROWTH).first()
        if stored:
            try:
                return _opened(verified(key, bytes(stored.blob)))
            except Exception:  # Such as after the secret key has changed.
                logger.warning("The stored model %s is unreadable and will be fitted again.", key)
        members = sampled(list(meters.select_related("building")))
        model = fit_peers([load_history(meter, start, end) for meter in members], term, settings)
        # Saved at once, and not with the job's results, so that other workers are spared the fit.
        fields = {"blob": signed(key, pickle.dumps(model)), "meter_days": meter_days, "fitted_at": self._now}
        PortfolioModel.objects.update_or_create(key=key, defaults=fields)
        PortfolioModel.objects.filter(fitted_at__lt=self._now - KEEP_FOR).delete()
        return model


def _key(meter_kind: str, term: Term, settings: TableSettings) -> str:
    weather = "forecast" if settings.weather_known else "recent"
    return f"peers-{REVISION} {meter_kind} {term.first_day} {settings.slot_minutes} {weather} {_libraries()}"


@cache
def _libraries() -> str:
    return f"{version('scikit-learn')} {version('numpy')}"


@lru_cache(maxsize=4)  # Every building's plan asks for the same few.
def _opened(payload: bytes) -> PeerModel | None:
    model: PeerModel | None = pickle.loads(payload)
    return model
