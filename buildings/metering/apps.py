from django.apps import AppConfig


class MeteringConfig(AppConfig):
    name = "buildings.metering"

    def ready(self) -> None:
        from buildings.metering.comfort import ask_for_table
        from buildings.metering.signals import plant_changed, plant_readings_stored

        plant_changed.connect(ask_for_table)
        plant_readings_stored.connect(ask_for_table)
