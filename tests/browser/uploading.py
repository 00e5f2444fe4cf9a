from django.utils import timezone
from playwright.sync_api import expect

from tests.factories import run_jobs


def preview_file(page, name, content):
    """Drop it on the Import page that is open, and let the worker read it."""
    page.get_by_label("Drop a file").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="Reading the file")).to_be_visible()
    run_jobs(timezone.now())
