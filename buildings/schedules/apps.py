from django.apps import AppConfig


class SchedulesConfig(AppConfig):
    name = "buildings.schedules"

    def ready(self) -> None:
        from buildings.forecasts.selection_queue import selection_made
        from buildings.metering.arrivals import gates_pending
        from buildings.metering.readings import readings_changed
        from buildings.schedules.triggers import on_readings_changed, on_selection_made, pending_gates

        gates_pending.connect(pending_gates)
        readings_changed.connect(on_readings_changed)
        selection_made.connect(on_selection_made)
