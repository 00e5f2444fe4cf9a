from django.urls import path

from portal.views.events import calling, editing, link, listing, live

urlpatterns = [
    path("events/", listing.event_list, name="events"),
    path("events/new/", editing.new_event, name="event-new"),
    path("events/<int:pk>/", live.event_page, name="event"),
    path("events/<int:pk>/amend/", editing.amend, name="event-amend"),
    path("events/<int:pk>/cancel/", editing.cancel, name="event-cancel"),
    path("events/<int:pk>/end/", editing.end_now, name="event-end"),
    path("events/<int:pk>/call/", calling.send, name="event-send"),
    path("events/<int:pk>/buildings/", calling.candidates, name="event-candidates"),
    path("events/<int:pk>/buildings/<str:site>/", calling.add, name="event-add"),
    path("calls/<int:pk>/", live.call_page, name="call"),
    path("calls/<int:pk>/accept/", calling.accept, name="call-accept"),
    path("calls/<int:pk>/decline/", calling.decline, name="call-decline"),
    path("calls/<int:pk>/release/", calling.release, name="call-release"),
    path("answer/<str:token>/", link.answer_by_link, name="call-link"),
    path("buildings/<str:site>/events/", listing.building_events, name="building-events"),
]
