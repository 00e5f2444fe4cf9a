import pytest

from buildings.audit.writes import Writes


@pytest.fixture(autouse=True)
def unlogged_changes(monkeypatch):
    """Any test fails if one of its requests changes an audited table behind the audit log's back."""
    missed, find = [], Writes.unlogged_kinds

    def noting(writes):
        kinds = find(writes)
        missed.extend(kinds)
        return kinds

    monkeypatch.setattr(Writes, "unlogged_kinds", noting)
    yield missed
    assert not missed, f"A request changed {missed} unseen. Use `watching` from buildings.audit.changes."
