"""Files, frames and arrays on their way in."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lingp

SIGNALS = {"inputs": ["heater"], "outputs": ["temp"]}
TIMES = pd.date_range("2024-03-31 00:30", periods=300, freq="20s", tz="Europe/Berlin")
FRAMES = {
    "an index of dates in a zone": lambda log: pd.DataFrame(log, index=TIMES),
    "an index of durations": lambda log: pd.DataFrame(log, index=TIMES - TIMES[0]),
    "an index of periods": lambda log: pd.DataFrame(log, index=pd.period_range("2024", periods=300, freq="20s")),
    "a column of dates, and one of text": lambda log: pd.DataFrame(log | {"when": TIMES, "note": "x"}),
    "Polars": lambda log: pl.DataFrame(log | {"when": TIMES.tz_convert(None).to_numpy()}),
    "a dict with times": lambda log: log | {"when": TIMES.tz_convert(None).to_numpy()},
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_gives_its_sample_time_and_the_same_model(kind, log, model):
    assert lingp.Model.fit(FRAMES[kind](log), **SIGNALS).to_json() == model.to_json()


def test_every_kind_of_missing_value_is_one(log):
    holed = [None if row == 100 else value for row, value in enumerate(log["temp"])]
    columns = [
        holed,
        pd.array(holed, "Float64"),
        pd.Series([pd.NA if value is None else value for value in holed], dtype=object),
        pl.Series(holed),
        np.ma.array(log["temp"], mask=np.arange(300) == 100),
    ]
    expected = lingp.Model.fit(log | {"temp": np.array(holed, float)}, **SIGNALS).to_json()
    for column in columns:
        assert lingp.Model.fit(log | {"temp": column}, **SIGNALS).to_json() == expected


def test_uneven_times_are_refused_until_they_are_resampled(log):
    frame = pd.DataFrame(log, index=TIMES).drop(TIMES[100:140])
    with pytest.raises(lingp.LingpError, match="row 100 .* lingp.read_log"):
        lingp.Model.fit(frame, **SIGNALS)
    even = lingp.read_log(frame)
    assert even.sample_time == 20
    np.testing.assert_array_equal(even["temp"][:100], log["temp"][:100])
    assert np.isnan(even["temp"][100])
    assert lingp.Model.fit(even, **SIGNALS).info.responses[0].gain.value == pytest.approx(0.5, rel=0.02)


def test_a_log_at_another_rate_is_refused(log, model):
    frame = pd.DataFrame(log, index=pd.date_range("2024", periods=300, freq="1min"))
    for call in [model.validate, model.simulate, lingp.Controller(model).reset]:
        with pytest.raises(lingp.LingpError, match="60 s apart.* 20 s"):
            call(frame)


def test_a_file_is_read_from_a_path_from_bytes_and_while_open(oven_files, log):
    path = Path("oven.csv")
    for source in ["oven.csv", path, path.read_bytes(), io.StringIO(path.read_text()), [path]]:
        found = lingp.read_log(source)
        assert (found.sample_time, found.format.time_column) == (20, "time")
        np.testing.assert_allclose(found["temp"], log["temp"], rtol=1e-9)
    assert lingp.read_log(path, sample_time=40, hold="heater").format.rows == 150
    with pytest.raises(FileNotFoundError):
        lingp.read_log("missing.csv")


def test_a_workbook_names_its_sheets(root):
    found = lingp.read_log(root / "tests/fixtures/workbooks/openpyxl.xlsx")
    assert found.format.sheet in found.format.sheets
