import numpy as np
import pandas as pd
import pytest

from components.work.records import digest, pack, unpack
from pwcc_core.data.cache.entries import Entry, decode, encode
from pwcc_core.presentation.speech import Line

FRAME = pd.DataFrame(
    np.arange(6.0).reshape(3, 2), pd.bdate_range("2024-01-01", periods=3), ["a", "b"]
)


def stored(value):
    entry = pack(value)
    return unpack(decode("slot", encode("slot", entry.meta, entry.arrays)))


def test_values_come_back_with_their_types():
    value = {
        "type": [Line("Size", "words"), (1, 2.5), slice(3, None)],
        ("array", 2): [pd.Timestamp("2024-01-02"), None, np.True_, np.int64(4)],
    }
    back = stored(value)
    assert back == value
    assert [type(each) for each in back["type"]] == [Line, tuple, slice]
    pd.testing.assert_frame_equal(stored(FRAME), FRAME, check_freq=False)


@pytest.mark.parametrize(
    "name", ["builtins:print", "pwcc_core:analyze", "pwcc_core.options:Counter", "absent:Record"]
)
def test_a_stored_name_builds_nothing_but_a_record(name):
    with pytest.raises(TypeError, match="not one of pwcc's records"):
        unpack(Entry({"value": {"type": name, "arguments": []}}, {}))


def test_the_digest_follows_values_labels_and_shape_but_not_the_layout_in_memory():
    by_columns = pd.DataFrame(np.asfortranarray(FRAME), FRAME.index, FRAME.columns, copy=False)
    assert digest(by_columns) == digest(FRAME)
    others = [
        FRAME + 1e-12,
        FRAME.shift(freq="D"),
        FRAME.add_prefix("x"),
        np.zeros(4),
        np.zeros((2, 2)),
    ]
    assert len({digest(each) for each in [FRAME, *others]}) == 6
