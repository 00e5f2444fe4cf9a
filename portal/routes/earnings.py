from django.urls import path

from portal.views.earnings.overview import earnings
from portal.views.earnings.report import event_report
from portal.views.earnings.statement import finalise_statement, statement

urlpatterns = [
    path("earnings/", earnings, name="earnings"),
    path("earnings/statements/<int:pk>/", statement, name="statement"),
    path("earnings/statements/<int:pk>/finalise/", finalise_statement, name="statement-finalise"),
    path("events/<int:pk>/report/", event_report, name="event-report"),
]
