import numpy as np
import pytest
from numpy.testing import assert_array_equal

from buildings.packing import pack, unpack

VERSION_1 = bytes.fromhex("01000000000000f83f000000000000f87f00000000000000c0")


def test_version_1_stays_readable():
    assert_array_equal(unpack(VERSION_1), [1.5, np.nan, -2])


def test_values_come_back_exactly():
    assert unpack(pack([39.37, 123456789.123])).tolist() == [39.37, 123456789.123]


def test_a_newer_format_is_refused_rather_than_misread():
    with pytest.raises(ValueError, match="newer Flexdesk"):
        unpack(b"\x02" + VERSION_1[1:])
