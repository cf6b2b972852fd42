"""Threads, processes and a cluster."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import polars
import pytest

import rulebook
from conftest import GALLERY, REPOSITORY

GRID = {"weighting.caps.issuer.max": [0.1, 0.525, 0.6, 7], "valuation.cash": ["held", "reinvested"]}


def test_a_pickle_needs_neither_the_data_nor_the_definitions_on_disk(engine, market, tmp_path):
    shutil.copytree(market, tmp_path / "data")
    shutil.copytree(GALLERY, tmp_path / "indices")
    pickled = pickle.dumps(rulebook.Engine(tmp_path / "data", tmp_path / "indices"))
    shutil.rmtree(tmp_path)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).run('ESGTILT', decimals=9)['value'][-1])"
    printed = subprocess.run([sys.executable, "-c", script], input=pickled, check=True, stdout=subprocess.PIPE).stdout
    assert float(printed) == engine.run("ESGTILT", decimals=9)["value"][-1]


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_gives_the_same(engine, pool):
    with pool(2) as executor:
        assert engine.sweep("HYCAP", GRID, executor).to_dicts() == engine.sweep("HYCAP", GRID).to_dicts()


def test_each_worker_of_a_dask_cluster_loads_the_data_once(market):
    def count_loads():
        load = rulebook.Engine._load
        rulebook.loads = []
        rulebook.Engine._load = lambda *arguments: (rulebook.loads.append(1), load(*arguments))

    frames = {path.stem: polars.read_csv(path, infer_schema_length=None) for path in market.glob("*.csv")}
    engine = rulebook.Engine(frames, GALLERY)
    alone = engine.sweep("HYCAP", GRID).to_dicts()
    assert sum(row["error"] is None for row in alone) == 6
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        client.run(count_loads)
        for _ in range(2):
            assert engine.sweep("HYCAP", GRID, client.get_executor()).to_dicts() == alone
        assert list(client.run(lambda: len(rulebook.loads)).values()) == [1, 1]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work(market):
    # Half a million variants would take many minutes. The timer can fire only if the GIL is released.
    script = f"""
import os, threading, rulebook
engine = rulebook.Engine({str(market)!r})
limits = [step / 1000 for step in range(700)]
threading.Timer(1, os.kill, (os.getpid(), {signal.SIGINT.value})).start()
try:
    engine.sweep("RGBI", {{"eligibility.duration.above": limits, "eligibility.quote_presence.at_least": limits}})
except KeyboardInterrupt:
    print(engine.run("RGBI")["value"][0])
"""

    def with_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, timeout=120, preexec_fn=with_ctrl_c)
    assert done.stdout == b"100.0\n"


def test_the_example_and_the_manuals_page_run(tmp_path):
    subprocess.run([sys.executable, REPOSITORY / "examples/sweep.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
    blocks = (REPOSITORY / "docs/guides/python.md").read_text().split("```python\n")[1:]
    script = "\n".join(block.split("```")[0] for block in blocks if "scheduler" not in block.split("```")[0])
    (tmp_path / "sweep.png").unlink()
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "sweep.png").exists()
