from django.urls import path

from portal.views.terms import editing, enrolments

urlpatterns = [
    path("programmes/<int:pk>/terms/", editing.edit_terms, name="admin-programme-terms"),
    path("programmes/<int:pk>/enrol/", enrolments.add_enrolment, name="admin-programme-enrol"),
    path("enrolments/<int:pk>/", enrolments.edit_enrolment, name="admin-enrolment"),
    path("enrolments/<int:pk>/remove/", enrolments.remove_enrolment, name="admin-enrolment-remove"),
]
