import pytest

from buildings.errors import InputError
from buildings.metering.formats.folder import Site
from buildings.metering.formats.site_files import FILES_A_PROCESS, read_site_files


@pytest.fixture
def sites(tmp_path):
    """Enough to be shared among processes."""
    made = [Site(str(n), tmp_path / f"{n}.csv", "UTC") for n in range(2 * FILES_A_PROCESS)]
    for kw, site in enumerate(made):
        site.path.write_text(f"timestamp,kw\n2024-01-01T00:00Z,{kw}\n2024-01-01T00:15Z,100\n")
    return made


def test_each_site_gets_its_own_readings(sites):
    found = read_site_files(sites, [[]] * len(sites))

    assert [each.columns["kw"].values.tolist() for each in found] == [[kw, 100] for kw in range(len(sites))]


def test_the_first_bad_file_is_named(sites):
    for site in (sites[5], sites[-1]):
        site.path.write_text("nothing of use\n")

    with pytest.raises(InputError, match=r"^5\.csv"):
        read_site_files(sites, [[]] * len(sites))


def test_a_sites_unit_is_its_loads_and_not_its_temperatures(tmp_path):
    site = Site("mill", tmp_path / "mill.csv", "UTC", choices={"unit": "W"})
    site.path.write_text("timestamp,kw,temp_c\n2024-01-01T00:00Z,2000,7.5\n2024-01-01T00:15Z,3000,8\n")

    (found,) = read_site_files([site], [[]])

    assert {name: series.values.tolist() for name, series in found.columns.items()} == {
        "kw": [2, 3],
        "temp_c": [7.5, 8],
    }
