from django.apps import AppConfig
from django.db.models.signals import post_save


class AppliancesConfig(AppConfig):
    name = "buildings.appliances"

    def ready(self) -> None:
        from buildings.appliances import triggers
        from buildings.events.signals import event_changed
        from buildings.metering.models import Meter
        from buildings.metering.readings import readings_stored
        from buildings.portfolio.models import Resource

        event_changed.connect(triggers.on_event_changed)
        readings_stored.connect(triggers.on_readings_stored)
        post_save.connect(triggers.on_meter_saved, Meter)
        post_save.connect(triggers.on_resource_saved, Resource)
