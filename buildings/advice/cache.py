"""A building's advisor, kept as a signed pickle that every worker can reach."""

import hashlib
import logging
import pickle
from functools import cache
from importlib.resources import files

import numpy as np

from buildings.advice.models import Fit
from buildings.forecasts.signing import BadSignature, signed, verified
from buildings.portfolio.models import Building
from forecasting.control.advisor import Advisor
from forecasting.control.plant import NoAdvice

logger = logging.getLogger(__name__)


class NeedsFitting(NoAdvice):
    def __init__(self) -> None:
        super().__init__("The building's response to its set points is being learnt. Advice follows then.")


def key_of(building: Building) -> str:
    """An advisor holds only for the code that made it, and for the same controls and zones."""
    ids = [list(parts.values_list("pk", flat=True)) for parts in (building.controls, building.zones)]
    return f"advisor {building.pk} {ids} {_code()} {np.__version__}"


def packed(key: str, advisor: Advisor) -> bytes:
    return signed(key, pickle.dumps(advisor))


def advisor_of(building: Building) -> Advisor:
    """Raises NeedsFitting, or NoAdvice with the reason why none could be learnt."""
    fit = Fit.objects.filter(building=building).first()
    if fit is None:
        raise NeedsFitting
    if fit.reason:
        raise NoAdvice(fit.reason)
    key = key_of(building)
    try:
        advisor: Advisor = pickle.loads(verified(key, bytes(fit.blob)))
    except BadSignature:
        raise NeedsFitting from None
    except Exception:
        logger.warning("The set-point model of %s is unreadable and will be fitted again.", building.site)
        raise NeedsFitting from None
    return advisor


@cache
def _code() -> str:
    sources = sorted(files("forecasting.control").iterdir(), key=lambda each: each.name)
    return hashlib.sha256(
        b"".join(each.read_bytes() for each in sources if each.name.endswith(".py"))
    ).hexdigest()
