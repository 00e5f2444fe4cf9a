from django.urls import path

from portal.views.status import jobs, page

urlpatterns = [
    path("", page.status, name="status"),
    path("jobs/retry/", jobs.retry_all, name="jobs-retry"),
    path("jobs/<int:pk>/retry/", jobs.retry_job, name="job-retry"),
]
