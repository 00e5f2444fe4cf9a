from django.apps import AppConfig
from django.db.models.signals import post_save


class NotificationsConfig(AppConfig):
    name = "buildings.notifications"

    def ready(self) -> None:
        from buildings.alerts.models import Alert
        from buildings.events.signals import event_changed
        from buildings.notifications.alerts import on_alert_saved
        from buildings.notifications.dispatches import on_event_changed
        from buildings.notifications.statements import on_statement_finalised
        from buildings.settlements.signals import statement_finalised

        event_changed.connect(on_event_changed)
        post_save.connect(on_alert_saved, Alert)
        statement_finalised.connect(on_statement_finalised)
