"""Times a model's own package at each batch size, and then our `bench`, on the same threads.

    python tools/race_official.py                                    # Toto 2.0-22m's shape; requirements-toto2.txt
    python tools/race_official.py google/timesfm-2.5-200m-pytorch    # requirements-friends.txt
    python tools/race_official.py amazon/chronos-2

Further options go to `bench`.
"""

import argparse
import importlib
import re
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import torch
from huggingface_hub import snapshot_download

from shapes import SHAPES

ROOT = Path(__file__).resolve().parent.parent
TOTO = "random:Toto-2.0-22m"
CHRONOS = "amazon/chronos-2"
TIMESFM = "google/timesfm-2.5-200m-pytorch"
HORIZON = 48
CONTEXT = 4096
# A cached context grows from 2,048 steps to 4,096, so it averages this.
MEAN_CACHED_CONTEXT = 3072
REPEATS = 3

Forecast = Callable[[torch.Tensor], object]


def official(name: str) -> Forecast:
    """Takes [series, steps], by each package's quickest path: one call, and no mask for missing values."""
    if name == TOTO:
        toto = importlib.import_module("official_toto2").random_model(SHAPES["2.0-22m"])
        return lambda context: toto.forecast(
            {
                "target": context[:, None],
                "target_mask": torch.ones_like(context[:, None], dtype=torch.bool),
                "series_ids": torch.zeros(len(context), 1, dtype=torch.long),
            },
            HORIZON,
            decode_block_size=None,
            has_missing_values=False,
        )
    oracle = importlib.import_module("official_chronos" if name == CHRONOS else "official_timesfm")
    model = oracle.load(Path(snapshot_download(name, allow_patterns=["*.json", "*.safetensors"])))
    if name == CHRONOS:
        return lambda context: model.predict(context[:, None], HORIZON)
    return lambda context: oracle.forecast(model, context.numpy(), HORIZON)


def millis_per_series(forecast: Forecast, batch: int, context: int) -> float:
    seconds = []
    for _ in range(1 + REPEATS):
        inputs = torch.randn(batch, context)
        started = time.perf_counter()
        with torch.inference_mode():
            forecast(inputs)
        seconds.append(time.perf_counter() - started)
    return 1000 * statistics.median(seconds[1:]) / batch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", nargs="?", default=TOTO, choices=[TOTO, CHRONOS, TIMESFM])
    parser.add_argument("--threads", type=int, default=1)
    options, for_bench = parser.parse_known_args()
    torch.set_num_threads(options.threads)
    forecast = official(options.model)
    sizes = (1, 2, 4, 8, 16, 32) if options.model == TOTO else (1, 2, 4)
    contexts = (CONTEXT,) if options.model == CHRONOS else (CONTEXT, MEAN_CACHED_CONTEXT)
    best = {context: min((millis_per_series(forecast, size, context), size) for size in sizes) for context in contexts}
    settings = ["--model", options.model, "--context", str(CONTEXT), "--threads", str(options.threads), *for_bench]
    report = subprocess.check_output([ROOT / "toto-streams", "bench", *settings], text=True)
    print(report)
    # The last row is the cached one, where there is a cache.
    ours = float(re.findall(r"ms per forecast +([\d.]+)", report)[-1])
    for context, (millis, size) in best.items():
        print(f"official, context {context}: {millis:.1f} ms at its best batch, {size}; {millis / ours:.1f} times ours")


if __name__ == "__main__":
    main()
