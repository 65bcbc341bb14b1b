"""Compares `./toto-streams forecast` with the official package, at full size.

    python tools/compare_with_official.py Datadog/Toto-2.0-22m       # the real weights, from the hub
    python tools/compare_with_official.py 2.0-4m 2.0-22m 2.0-313m    # random weights in these shapes
    python tools/compare_with_official.py 1.0                        # or Datadog/Toto-Open-Base-1.0
    python tools/compare_with_official.py amazon/chronos-2 google/timesfm-2.5-200m-pytorch

A model may also be a folder. Toto 2.0 needs requirements-toto2.txt, 1.0 requirements-toto1.txt and the others
requirements-friends.txt, each in an environment of its own.
Exits with 1 if any decile is off by more than a thousandth of its step's q0.9 - q0.1.
"""

import argparse
import csv
import importlib
import io
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import torch
from huggingface_hub import snapshot_download

from contexts import Array, cases, series
from shapes import SHAPES

LAUNCHER = Path(__file__).resolve().parent.parent / "toto-streams"
TOLERANCE = 1e-3
CONTEXT = 4096


def oracle_for(config: dict[str, Any]) -> ModuleType:
    by_key = {"embed_dim": "toto1", "chronos_config": "chronos", "quantile_horizon_length": "timesfm"}
    return importlib.import_module("official_" + next((name for key, name in by_key.items() if key in config), "toto2"))


def checkpoint(name: str, scratch: Path) -> Path:
    if name in SHAPES:
        torch.manual_seed(0)
        oracle = oracle_for(SHAPES[name])
        oracle.save(oracle.random_model(SHAPES[name]), SHAPES[name], scratch / name)
        return scratch / name
    if Path(name).is_dir():
        return Path(name)
    repository, _, revision = name.partition("@")
    return Path(snapshot_download(repository, revision=revision or None, allow_patterns=["*.json", "*.safetensors"]))


def ours(model: str, context: Array, horizon: int, scratch: Path) -> Array:
    file = scratch / "context.csv"
    with file.open("w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(["timestamp", *(f"s{row}" for row in range(len(context)))])
        for step, values in enumerate(context.T):
            writer.writerow([1_700_000_040 + 60 * step, *("" if np.isnan(x) else x for x in values)])
    command = [LAUNCHER, "forecast", file, "--model", model, "--horizon", horizon, "--context", context.shape[1]]
    command.append("--min=-Infinity")  # The official package does not clip at zero.
    command.append("--seasonal-history=off")  # Nor does it blend with a baseline.
    printed = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True, check=True).stdout
    rows = [row[3:] for row in csv.reader(io.StringIO(printed))][1:]
    return np.array(rows, dtype=np.float64).reshape(len(context), horizon, 9).transpose(0, 2, 1)


def largest_difference(name: str, scratch: Path) -> float:
    folder = checkpoint(name, scratch)
    config = json.loads((folder / "config.json").read_text())
    oracle = oracle_for(config)
    model = oracle.load(folder)
    patch = config.get("patch_size") or config.get("patch_length") or config["chronos_config"]["input_patch_size"]
    rng = np.random.default_rng(0)
    small = cases(rng, patch)
    # Toto 1.0 is exact for one patch only; beyond that it samples.
    long_horizon = patch if "embed_dim" in config else 6 * patch
    worst = 0.0
    for case, (context, horizon) in {
        "a full context": (series(rng, 1, CONTEXT), 48),
        "a group with gaps": (small["empty patches"][0], long_horizon),
        "a short history": (series(rng, 2, 2 * patch), 48),
    }.items():
        expected = oracle.forecast(model, context, horizon)
        actual = ours(str(folder) if name in SHAPES else name, context, horizon, scratch)
        difference = float((np.abs(actual - expected) / (expected[:, -1:] - expected[:, :1])).max())
        print(f"{name}, {case}: {difference:.1e} of the spread", flush=True)
        worst = max(worst, difference) if math.isfinite(difference) else math.inf
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", help=f"hub ids, folders, or any of {', '.join(SHAPES)}")
    with tempfile.TemporaryDirectory() as scratch:
        worst = max(largest_difference(name, Path(scratch)) for name in parser.parse_args().models)
    sys.exit(0 if worst <= TOLERANCE else 1)


if __name__ == "__main__":
    main()
