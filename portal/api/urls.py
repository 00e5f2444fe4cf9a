from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from portal.api import advice, alerts, buildings, events, meters, readings, schedules

app_name = "api"
urlpatterns = [
    path("buildings/", buildings.BuildingList.as_view(), name="buildings"),
    path("buildings/<str:site>/", buildings.BuildingDetail.as_view(), name="building"),
    path("buildings/<str:site>/readings/", readings.Readings.as_view(), name="readings"),
    path("buildings/<str:site>/readings/batches/", readings.Batches.as_view(), name="batches"),
    path("buildings/<str:site>/meters/", meters.Meters.as_view(), name="meters"),
    path("buildings/<str:site>/schedule/", schedules.BuildingSchedule.as_view(), name="schedule"),
    path("buildings/<str:site>/advice/", advice.BuildingAdvice.as_view(), name="advice"),
    path("portfolio/schedule/", schedules.PortfolioSchedule.as_view(), name="portfolio-schedule"),
    path("alerts/", alerts.AlertList.as_view(), name="alerts"),
    path("events/", events.EventList.as_view(), name="events"),
    path("events/<int:pk>/", events.EventDetail.as_view(), name="event"),
    path("events/<int:pk>/cancel/", events.Cancel.as_view(), name="event-cancel"),
    path("events/<int:pk>/dispatch/", events.Dispatch.as_view(), name="event-dispatch"),
    path("events/<int:pk>/calls/<str:site>/", events.Answer.as_view(), name="event-answer"),
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
]
