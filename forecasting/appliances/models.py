"""The models that can be asked for by name, and the packages that the optional ones need."""

from importlib.util import find_spec

from forecasting.load.models import PERSISTENCE

FOREST = DEFAULT_MODEL = "forest"
# Each is also the name of an extra in pyproject.toml.
EXTRAS = {"xgboost": ("xgboost", "optuna"), "catboost": ("catboost", "optuna"), "lstm": ("torch", "optuna")}
MODELS = (FOREST, *EXTRAS, PERSISTENCE)


def why_unavailable(model: str) -> str | None:
    """Return what keeps this model from running here, with the cure."""
    if model not in MODELS:
        return f"There is no model named {model!r} for appliances. Choose from: {', '.join(MODELS)}."
    missing = [package for package in EXTRAS.get(model, ()) if find_spec(package) is None]
    if not missing:
        return None
    return (
        f"The model {model} needs {' and '.join(missing)}. Install with ./run install extras, "
        f"or with pip install 'flexdesk[{model}]'."
    )
