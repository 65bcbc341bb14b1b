"""Writes the fixtures of the features from the tsfeatures package or, with --time, races it against ours.

pip install -r tools/requirements-ensemble.txt
python tools/compare_features.py [--time]
"""

import argparse
import gzip
import json
import math
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tsfeatures.tsfeatures import _get_feats

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "ensembles/src/test/resources/features.json.gz"
SHAPES = [(2048, 24), (1280, 48), (1024, 288), (509, 12), (100, 4), (2048, 1), (211, 1), (40, 1), (64, 48)]

Series = NDArray[np.float64]


def kinds(steps: int, season: int) -> dict[str, Series]:
    random = np.random.default_rng(steps + season)
    index = np.arange(steps)
    wave = np.sin(2 * np.pi * index / max(season, 7))
    noise = random.normal(size=steps)
    made = {
        "seasonal": 50 + 10 * wave + 2 * noise,
        "walk": np.cumsum(noise) + 3 * wave + random.normal(size=steps),
        "growing": np.exp(index / steps) * (5 + wave) + 0.3 * noise,
        "spiky": np.exp(1.5 * noise),
    }
    return {name: values.round(3) for name, values in made.items()}


def features(values: Series, season: int) -> dict[str, float | None]:
    """For one series, without the pool of processes that the package's own entry point starts."""
    row = _get_feats("series", values, season).iloc[0]
    return {name: float(value) if math.isfinite(value) else None for name, value in row.items()}


def write_fixtures() -> None:
    cases = [
        {"name": f"{kind} {steps}/{season}", "season": season, "values": list(x), "features": features(x, season)}
        for steps, season in SHAPES
        for kind, x in kinds(steps, season).items()
    ]
    FIXTURES.write_bytes(gzip.compress(json.dumps(cases).encode(), mtime=0))


def race(season: int) -> None:
    series = kinds(2048, season)
    features(series["walk"][:600], season)
    started = time.perf_counter()
    for values in series.values():
        features(values, season)
    theirs = 1000 * (time.perf_counter() - started) / len(series)
    seconds = 86_400 // season
    rows = [
        f"{1_700_000_000 + i * seconds},{','.join(map(str, row))}"
        for i, row in enumerate(zip(*series.values(), strict=True))
    ]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "series.csv")
        file.write_text("\n".join([f"time,{','.join(series)}", *rows]))
        output = subprocess.check_output([ROOT / "benchmarks/run", "features", file], text=True)
    ours = statistics.mean(float(ms) for ms in re.findall(r"([\d.]+) ms", output))
    print(f"season {season}: tsfeatures {theirs:.0f} ms, ours {ours:.2f} ms, {theirs / ours:.0f} times faster")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", action="store_true")
    if parser.parse_args().time:
        for steps_per_day in (1, 24, 288):
            race(steps_per_day)
    else:
        write_fixtures()
