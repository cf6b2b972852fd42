"""From data frames to a chart of what an issuer cap costs. It needs pandas and Matplotlib, and writes sweep.png."""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas

import rulebook

CAP = "weighting.caps.issuer.max"
CAPPED = {
    "code": "CAPPED",
    "extends": "MCXCBITR",
    "inception": {"date": "2021-02-26", "value": 100},
    # A cap of 100% changes nothing, so tracking error is against the uncapped index.
    "weighting": {"caps": {"issuer": {"per": "issuer", "max": 1}}},
}

with tempfile.TemporaryDirectory() as folder:
    rulebook.demo(folder, years=1, events=0)
    names = ["bonds", "cashflows", "prices", "ratings", "calendar"]
    frames = {name: pandas.read_csv(Path(folder) / f"{name}.csv") for name in names}

engine = rulebook.Engine(frames, CAPPED)
variants = engine.sweep("CAPPED", {CAP: [step / 1000 for step in range(20, 62, 2)]})
print(variants)

axes = variants.to_pandas().plot(x=CAP, y=["tracking_error", "turnover"], subplots=True, marker="o")
axes[0].set_title("An issuer cap on a made-up market, in percent")
plt.savefig("sweep.png")
