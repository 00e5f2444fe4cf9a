from django.urls import path

from portal.views.nominations.page import accept, nomination_detail, nomination_list
from portal.views.terms.reading import programme_detail, programme_list

urlpatterns = [
    path("nominations/", nomination_list, name="nominations"),
    path("nominations/accept/", accept, name="nomination-accept"),
    path("nominations/<int:pk>/", nomination_detail, name="nomination"),
    path("programmes/", programme_list, name="programmes"),
    path("programmes/<int:pk>/", programme_detail, name="programme"),
]
