from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "buildings.events"

    def ready(self) -> None:
        from buildings.events.triggers import on_readings_stored
        from buildings.metering.readings import readings_stored

        readings_stored.connect(on_readings_stored)
