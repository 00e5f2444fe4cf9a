"""Noticing changes. Saving and deleting a row are noticed by themselves; `update` and `bulk_create` need `watching`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.db.models import Model, QuerySet, signals

from buildings.audit.log import current_actor, record
from buildings.audit.models import Entry
from buildings.audit.scope import audited_models, logged_fields
from buildings.audit.wording import State, differences, name_of, site_of, state_of

_BEFORE = "_audited_state"


def listen() -> None:
    for model, audited in audited_models().items():
        signals.pre_save.connect(_before_save, model)
        signals.post_save.connect(_after_save, model)
        if not (audited.only or audited.is_history):  # A listener makes a cascade load every row.
            signals.pre_delete.connect(_before_delete, model)
        for field in model._meta.many_to_many:
            signals.m2m_changed.connect(_on_links_changed, field.remote_field.through)


@contextmanager
def watching(*queries: QuerySet[Any]) -> Iterator[None]:
    """Log how the rows that these queries find differ after the block. It is for a few rows."""
    if not _is_logging(*(rows.model for rows in queries)):
        yield
        return
    with transaction.atomic():
        earlier = [{row.pk: row for row in rows.all()} for rows in queries]
        with following_from_elsewhere():
            yield
        for rows, before in zip(queries, earlier, strict=True):
            _log_differences(before, {row.pk: row for row in rows.all()})


@contextmanager
def following_from_elsewhere() -> Iterator[None]:
    """Log no row in this block, since all that it does follows from something that is logged."""
    if (actor := current_actor()) is None:
        yield
        return
    was_muted, actor.is_muted = actor.is_muted, True
    try:
        yield
    finally:
        actor.is_muted = was_muted


def _is_logging(*models: type[Model]) -> bool:
    if (actor := current_actor()) is None or actor.is_muted:
        return False
    actor.seen_tables.update(model._meta.db_table for model in models)
    return True


def _log_differences(before: dict[Any, Model], after: dict[Any, Model]) -> None:
    gone = [row for pk, row in before.items() if pk not in after]
    for pk, row in after.items():
        state = state_of(row)
        if pk in before:
            _log(row, state_of(before[pk]), state)
        elif same := next((each for each in gone if state_of(each) == state), None):
            gone.remove(same)  # It was only written anew.
        else:
            _log(row, {}, state)
    for row in gone:
        _log(row, state_of(row), {})


def _log(row: Model, before: State, after: State) -> None:
    audited = audited_models()[type(row)]
    if audited.only and not before:
        return
    if changes := list(differences(row, before, after)):
        action = Entry.Action.CHANGED if before else Entry.Action.ADDED
        subject, site = _described(row)
        record(action if after else Entry.Action.REMOVED, audited.kind, subject, changes, site=site)


def _described(row: Model) -> tuple[str, str]:
    try:
        return name_of(row), site_of(row)
    except ObjectDoesNotExist:  # What it belonged to has just gone.
        return f"#{row.pk}", ""


def _stored_state(row: Model) -> State:
    names = [field.attname for field in logged_fields(type(row))]
    return type(row)._base_manager.filter(pk=row.pk).values(*names).first() or {}


def _before_save(instance: Model, update_fields: frozenset[str] | None, **_: Any) -> None:
    model = type(instance)
    names = {name for field in logged_fields(model) for name in (field.name, field.attname)}
    if (update_fields is None or update_fields & names) and _is_logging(model):
        instance.__dict__[_BEFORE] = {} if instance.pk is None else _stored_state(instance)


def _after_save(instance: Model, **_: Any) -> None:
    """What is stored is compared, since the instance may hold fields that were not saved."""
    if (before := instance.__dict__.pop(_BEFORE, None)) is not None:
        _log(instance, before, _stored_state(instance) if before else state_of(instance))


def _before_delete(instance: Model, origin: Model | QuerySet[Any] | None, **_: Any) -> None:
    is_cascade = type(instance) is not (origin.model if isinstance(origin, QuerySet) else type(origin))
    if _is_logging(type(instance)) and not is_cascade:
        _log(instance, state_of(instance), {})


def _on_links_changed(
    sender: type[Model], instance: Model, action: str, model: type[Model], pk_set: set[int] | None, **_: Any
) -> None:
    """One entry for all that are added, and one for all that are taken away."""
    if action not in ("post_add", "post_remove", "pre_clear") or not _is_logging(sender):
        return
    own, other = (
        next(field.name for field in sender._meta.concrete_fields if field.related_model is side)
        for side in (type(instance), model)
    )
    linked = sender._base_manager.filter(**{own: instance}).values(other) if pk_set is None else pk_set
    if names := ", ".join(name_of(row) for row in model._base_manager.filter(pk__in=linked)):
        fields = (field.name for field in instance._meta.many_to_many if field.remote_field.through is sender)
        label = next(fields, other)
        change = (label, "", names) if action == "post_add" else (label, names, "")
        kind = audited_models()[type(instance)].kind
        record(Entry.Action.CHANGED, kind, name_of(instance), [change], site=site_of(instance))
