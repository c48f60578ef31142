import json
import pickle

import numpy as np
import pytest

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.saving import lifetimes_from_dict, lifetimes_to_dict

INF = np.inf


def test_rows_end_at_their_cutoff():
    data = Lifetimes.from_intervals(
        [2, 2, 2, 0, 2, 5], [2, INF, 9, 9, INF, 5], cutoff=[5, 5, 5, 5, np.nan, 5]
    )
    saved = lifetimes_from_dict(json.loads(json.dumps(lifetimes_to_dict(data), allow_nan=False)))
    for copy in (data, saved, pickle.loads(pickle.dumps(data))):
        assert copy.lower.tolist() == [2, 2, 2, 0, 2, 5]
        assert copy.upper.tolist() == [2, 5, 5, 5, INF, 5]
        assert copy.cutoff.tolist() == [5, 5, 5, 5, INF, 5]
        assert not copy.cutoff.flags.writeable


def test_a_cutoff_makes_a_sample_incomplete():
    data = Lifetimes([1, 2], cutoff=4, entry=[0, 1])
    assert data.describe().endswith("none censored; 1 entered late; 2 right truncated")
    assert not Lifetimes([1, 2], cutoff=4).is_complete
    assert Lifetimes([1, 2], cutoff=INF).is_complete


def test_data_of_the_first_format_open():
    saved = lifetimes_to_dict(Lifetimes([1, 2])) | {"version": 1}
    assert saved.pop("cutoff") is None
    assert lifetimes_from_dict(saved).cutoff.tolist() == [INF, INF]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cutoff": 2.5}, r"time is beyond its cutoff in row 2 \(3\)"),
        ({"cutoff": 3, "event": [1, 0]}, "censored at its cutoff in row 2"),
        ({"cutoff": [1, 4], "entry": 1}, "cutoff is not above entry in row 1"),
        ({"cutoff": [0, -INF]}, "cutoff is not positive in rows 1"),
        ({"cutoff": [4]}, "cutoff has length 1"),
    ],
)
def test_bad_cutoffs(options, message):
    with pytest.raises(ValueError, match=message):
        Lifetimes([1, 3], **options)


def test_withdrawn_units_are_counted_survivors():
    data = Lifetimes.progressive([2, 5, 9], [3, 0, 1], unit="min")
    assert data.to_frame().to_numpy().tolist() == [
        [2, 1, 1], [2, 0, 3], [5, 1, 1], [9, 1, 1], [9, 0, 1]
    ]  # fmt: skip
    assert data.unit == "min"
    assert Lifetimes.progressive([2, 5], [0, 0]).is_complete


@pytest.mark.parametrize(
    ("removed", "message"),
    [([1, -1], "removed is .* row 2"), ([0.5, 1], "row 1"), ([1], "length 1"), ([1, 1e9], "limit")],
)
def test_bad_removals(removed, message):
    with pytest.raises(ValueError, match=message):
        Lifetimes.progressive([1, 2], removed)
