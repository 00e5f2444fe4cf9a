from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save


class AdviceConfig(AppConfig):
    name = "buildings.advice"

    def ready(self) -> None:
        from buildings.advice import triggers
        from buildings.events.signals import event_changed
        from buildings.metering.models import Exclusion
        from buildings.metering.readings import readings_stored
        from buildings.metering.signals import plant_changed, plant_readings_stored
        from buildings.schedules.signals import resource_advised
        from buildings.tariffs.signals import tariff_changed

        event_changed.connect(triggers.on_event_changed)
        plant_changed.connect(triggers.on_plant_changed)
        resource_advised.connect(triggers.on_resource_advised)
        tariff_changed.connect(triggers.on_tariff_changed)
        for signal in (readings_stored, plant_readings_stored):
            signal.connect(triggers.on_readings_stored)
        for change in (post_save, post_delete):
            change.connect(triggers.on_exclusion_changed, Exclusion)
