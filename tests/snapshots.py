"""Building the same rows for every test takes most of a suite's time, so they are built once and copied."""

import pickle
from functools import wraps

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction


def built_once(build):
    """Wrap a function that fills an empty database, and whose arguments alone decide how: no test may patch it."""
    snapshots = {}

    @wraps(build)
    def restore_or_build(*arguments, **options):
        models = [model for model in apps.get_models(include_auto_created=True) if _is_ours(model)]
        if any(model._base_manager.exists() for model in models):
            return build(*arguments, **options)
        key = repr((arguments, options))
        if key not in snapshots:
            result = build(*arguments, **options)
            snapshots[key] = (
                {model: list(model._base_manager.all()) for model in models},
                pickle.dumps(result),
            )
            return result
        tables, result = snapshots[key]
        _insert(tables)
        return pickle.loads(result)

    return restore_or_build


def _is_ours(model):
    return model._meta.app_config.name.startswith("buildings.")


@transaction.atomic
def _insert(tables):
    for model, rows in tables.items():
        model._base_manager.bulk_create(rows)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables)):
            cursor.execute(statement)
