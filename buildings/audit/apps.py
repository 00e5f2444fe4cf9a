from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "buildings.audit"

    def ready(self) -> None:
        from buildings.audit.changes import listen

        listen()
