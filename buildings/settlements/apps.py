from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save, pre_save


class SettlementsConfig(AppConfig):
    name = "buildings.settlements"

    def ready(self) -> None:
        from buildings.events.signals import event_changed
        from buildings.metering.models import Exclusion
        from buildings.metering.readings import readings_stored
        from buildings.portfolio.models import Building
        from buildings.programmes.models import Enrolment
        from buildings.settlements.changes import (
            on_building_saving,
            on_enrolment_changed,
            on_enrolment_saving,
            on_exclusion_changed,
            on_readings_stored,
        )
        from buildings.settlements.triggers import on_event_changed

        event_changed.connect(on_event_changed)
        readings_stored.connect(on_readings_stored)  # Unlike `readings_changed`, a bulk load sends it too.
        pre_save.connect(on_building_saving, Building)
        pre_save.connect(on_enrolment_saving, Enrolment)
        for signal in (post_save, post_delete):
            signal.connect(on_exclusion_changed, Exclusion)
            signal.connect(on_enrolment_changed, Enrolment)
