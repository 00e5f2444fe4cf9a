from django.apps import AppConfig


class SchedulesConfig(AppConfig):
    name = "buildings.schedules"

    def ready(self) -> None:
        from buildings.metering.readings import readings_changed
        from buildings.schedules.triggers import on_readings_changed

        readings_changed.connect(on_readings_changed)
