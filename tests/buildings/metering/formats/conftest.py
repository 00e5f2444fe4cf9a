import pytest

from buildings.metering.formats.tables import delimited


@pytest.fixture(params=["as small", "as large"])
def either_size(request, monkeypatch):
    """Large files are split into columns another way, which must give the same."""
    if request.param == "as large":
        monkeypatch.setattr(delimited, "PACKED_FROM_BYTES", 0)
