from django.urls import path

from portal.views.schedule.day import freeze_day, schedule_day
from portal.views.schedule.detail import freeze_one, schedule_detail
from portal.views.schedule.outlook import schedule_outlook

urlpatterns = [
    path("", schedule_day, name="schedule"),
    path("outlook/", schedule_outlook, name="schedule-outlook"),
    path("freeze/", freeze_day, name="schedule-freeze-day"),
    path("<int:pk>/", schedule_detail, name="schedule-detail"),
    path("<int:pk>/freeze/", freeze_one, name="schedule-freeze"),
]
