"""Data frames in and out."""

import datetime
import pickle
import subprocess
import sys
from decimal import Decimal

import pandas
import polars
import pyarrow
import pyarrow.csv
import pytest

import rulebook
from conftest import GALLERY

CODES = ["RGBI-tr", "ESGTILT", "LARGE20-TR", "VOLTARGET"]


def with_pandas_types(path):
    frame = pandas.read_csv(path)
    frame = frame.astype({name: "category" for name in ("id", "type") if name in frame})
    return frame.assign(date=pandas.to_datetime(frame["date"])).set_index("date") if "date" in frame else frame


READERS = {
    "pandas": pandas.read_csv,
    "pandas with an index and categories": with_pandas_types,
    "polars": lambda path: polars.read_csv(path, try_parse_dates=True, infer_schema_length=None),
    "pyarrow": lambda path: pyarrow.Table.from_batches(pyarrow.csv.read_csv(path).to_batches(max_chunksize=999)),
    "dicts": lambda path: pandas.read_csv(path).to_dict("list"),
}


def tables(market, read):
    return {path.stem: read(path) for path in market.glob("*.csv")}


@pytest.mark.parametrize("reader", READERS)
def test_frames_give_what_their_files_give(engine, market, reader):
    framed = rulebook.Engine(tables(market, READERS[reader]), GALLERY)
    for codes in (CODES, "VSMI"):
        assert framed.run(codes, decimals=9).to_dicts() == engine.run(codes, decimals=9).to_dicts()


@pytest.mark.parametrize("faulty", ["soon", -5.0])
def test_a_faulty_cell_is_named_by_its_table_and_line(market, faulty):
    data = tables(market, pandas.read_csv)
    data["prices"] = data["prices"].astype({"price": object})
    data["prices"].loc[3, "price"] = faulty
    with pytest.raises(rulebook.Error) as raised:
        rulebook.Engine(data)
    (fault,) = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert (fault.code, fault.file, fault.line) == ("invalid-cell", "prices", 5)
    assert rulebook.check(data).errors == [fault]


def test_figures_are_floats_unless_asked_for_exactly(engine):
    table = engine.run("RGBI", decimals=15)
    exact = table.to_pandas(exact=True)["value"].tolist()
    assert isinstance(exact[-1], Decimal) and table.to_polars(exact=True)["value"].to_list() == exact
    floats = [float(value) for value in exact]
    frame = table.to_pandas()
    assert frame["value"].dtype == "float64" and frame["time"].dtype.kind == "M"
    assert frame["value"].tolist() == table.to_polars()["value"].to_list() == table["value"] == floats
    assert pyarrow.table(table)["value"].to_pylist() == floats
    assert polars.DataFrame(table)["time"][0] == datetime.date(2021, 2, 26)


def test_a_table_displays_its_text_as_text_with_its_warnings(market):
    definition = {"code": "MINE", "name": "<b>Mine</b>", "extends": "RGBI", "eligibility": {"absent": None}}
    engine = rulebook.Engine(market, definition)
    assert "&lt;b&gt;Mine&lt;/b&gt;" in engine.indices()._repr_html_()
    table = engine.run("MINE", start="2021-03-01", rebase=100)
    assert "100.00" in repr(table) and "warning: there is no `absent` to drop" in repr(table)


@pytest.mark.parametrize("absent", ["pyarrow", "pyarrow pandas polars numpy"])
def test_no_other_package_is_required(engine, market, absent):
    script = f"""
import pathlib, sys
sys.modules.update(dict.fromkeys({absent.split()}))
import rulebook
data = pathlib.Path({str(market)!r})
if "pandas" in {absent!r}:
    print(rulebook.Engine(data).run("RGBI")["value"][-1])
else:
    import pandas
    data = {{path.stem: pandas.read_csv(path) for path in data.glob("*.csv")}}
    print(rulebook.Engine(data).run("RGBI").to_pandas()["value"].iloc[-1])
"""
    printed = subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE).stdout
    assert float(printed) == engine.run("RGBI")["value"][-1]


def test_wrong_arguments_raise_ordinary_errors(engine):
    with pytest.raises(rulebook.Error, match="did you mean `RGBI`"):
        engine.run("RGBJ")
    with pytest.raises(rulebook.Error, match="2021-13-01"):
        engine.run("RGBI", start="2021-13-01")
    with pytest.raises(rulebook.Error, match="did you mean `weighting`"):
        engine.sweep("RGBI", {"weigthing.scheme": ["equal"]})
    with pytest.raises(TypeError, match="give a list"):
        engine.sweep("RGBI", {"weighting.scheme": "equal"})
    with pytest.raises(ValueError, match="empty"):
        engine.run([])


def test_periods_and_intervals_are_read_as_they_print_and_lists_are_no_field(market):
    data = tables(market, pandas.read_csv)
    bonds = data["bonds"]
    size = pandas.qcut(bonds["volume"].rank(method="first"), 3)
    year = pandas.to_datetime(bonds["issue_date"]).dt.to_period("Y")
    typed = rulebook.Engine(data | {"bonds": bonds.assign(size=size, year=year, tags=[["a"]] * len(bonds))})
    plain = rulebook.Engine(data | {"bonds": bonds.assign(size=size.astype(str), year=year.dt.year)})
    for column in ("size", "year"):
        expected = plain.contributions("RGBI", column).to_dicts()
        assert len(expected) > 1
        assert typed.contributions("RGBI", column).to_dicts() == expected
    with pytest.raises(rulebook.Error, match="tags"):
        typed.contributions("RGBI", "tags")


@pytest.mark.parametrize("zone", ["Europe/Moscow", "Europe/London", datetime.timezone(datetime.timedelta(hours=-5))])
def test_a_date_with_a_zone_is_the_date_in_that_zone(engine, market, zone):
    data = tables(market, pandas.read_csv)
    data["prices"]["date"] = pandas.to_datetime(data["prices"]["date"]).dt.tz_localize(zone)
    assert rulebook.Engine(data).run("RGBI").to_dicts() == engine.run("RGBI").to_dicts()


def test_a_frame_that_nothing_reads_is_named(market):
    data = tables(market, pandas.read_csv)
    data["calender"] = data.pop("calendar")
    told = [str(warning) for warning in rulebook.Engine(data, GALLERY).run("RGBI").warnings]
    assert any("`calender`" in text and "did you mean `calendar`" in text for text in told)
    assert not any("`esg`" in text for text in told)


def test_frames_can_be_described_as_files_are(engine, market):
    data = tables(market, pandas.read_csv)
    data["prices"] = data["prices"].rename(columns={"id": "paper"})
    data["format.yaml"] = {"tables": {"prices": {"columns": {"id": "paper"}}}}
    described = rulebook.Engine(data)
    assert described.run("RGBI").to_dicts() == engine.run("RGBI").to_dicts()
    assert rulebook.check(data).errors == []
