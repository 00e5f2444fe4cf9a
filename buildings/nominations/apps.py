from django.apps import AppConfig


class NominationsConfig(AppConfig):
    name = "buildings.nominations"

    def ready(self) -> None:
        from buildings.metering.arrivals import gates_pending
        from buildings.nominations.triggers import on_replayed, pending_gates
        from buildings.schedules.signals import replayed

        gates_pending.connect(pending_gates)
        replayed.connect(on_replayed)
