from django.apps import AppConfig


class NominationsConfig(AppConfig):
    name = "buildings.nominations"

    def ready(self) -> None:
        from buildings.nominations.triggers import on_replayed
        from buildings.schedules.signals import replayed

        replayed.connect(on_replayed)
