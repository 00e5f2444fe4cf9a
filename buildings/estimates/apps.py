from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save


class EstimatesConfig(AppConfig):
    name = "buildings.estimates"

    def ready(self) -> None:
        from buildings.estimates.triggers import on_building_saved, on_part_changed, on_readings_stored
        from buildings.metering.models import Exclusion
        from buildings.metering.readings import readings_stored
        from buildings.portfolio.models import Building, Resource

        readings_stored.connect(on_readings_stored)
        post_save.connect(on_building_saved, Building)
        for part in (Resource, Exclusion):
            post_save.connect(on_part_changed, part)
            post_delete.connect(on_part_changed, part)
