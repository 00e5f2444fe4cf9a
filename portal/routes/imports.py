from django.urls import path

from portal.views.imports import record, start, upload

urlpatterns = [
    path("", start.imports, name="imports"),
    path("<int:pk>/", record.record, name="import"),
    path("<int:pk>/undo/", record.undo, name="import-undo"),
    path("<int:pk>/read-again/", record.read_again, name="import-read-again"),
    path("uploads/<int:pk>/", upload.upload_page, name="upload"),
    path("uploads/<int:pk>/correct/", upload.correct, name="upload-correct"),
    path("uploads/<int:pk>/confirm/", upload.confirm, name="upload-confirm"),
    path("uploads/<int:pk>/discard/", upload.discard, name="upload-discard"),
]
