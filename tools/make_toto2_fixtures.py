"""Makes small random Toto 2.0 checkpoints, and their forecasts by the official package.

    pip install -r tools/requirements-toto2.txt     # Python 3.12 or later
    python tools/make_toto2_fixtures.py

The Java tests read the result, so they need no Python. Run this again only to add a case.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from official_toto2 import forecast, random_model, save

OUT = Path(__file__).resolve().parent.parent / "forecaster/src/test/resources/toto2"

OFFICIAL_STYLE: dict[str, Any] = {
    "patch_size": 16,
    "d_model": 32,
    "num_heads": 2,
    "num_layers": 3,
    "layer_group_size": 3,
    "num_variate_layers_per_group": 1,
    "variate_layer_first": False,
    "norm_eps": 1e-4,
    "attn_bias": True,
    "qk_norm": False,
    "per_dim_scale": True,
    "use_xpos": True,
    "residual_mult": 0.75,
    "residual_attn_ratio": 5.136215466577748,
}

CONFIGS: dict[str, dict[str, Any]] = {
    "official-style": OFFICIAL_STYLE,
    # Variate layers that feed time layers, and key-value heads that are shared, as in the starter.
    "interleaved": OFFICIAL_STYLE
    | {"patch_size": 8, "num_layers": 4, "layer_group_size": 2, "num_heads": 4, "num_groups": 2},
    # Every option that the official checkpoints leave off, and patches shorter than the scaler's fallback.
    "other-options": {
        "patch_size": 4,
        "d_model": 24,
        "d_ff": 40,
        "num_heads": 3,
        "num_groups": 1,
        "qk_dim": 12,
        "v_dim": 10,
        "num_layers": 4,
        "layer_group_size": 2,
        "num_variate_layers_per_group": 1,
        "variate_layer_first": True,
        "mlp_bias": True,
        "norm_include_weight": True,
        "residual_attn_ratio": 2.0,
    },
}


def series(rng: np.random.Generator, variates: int, steps: int) -> NDArray[np.float64]:
    time = np.arange(steps)
    period, level, size = (rng.uniform(low, high, (variates, 1)) for low, high in ((5, 40), (-20, 20), (1, 9)))
    values = level + size * (np.sin(2 * np.pi * time / period) + 0.4 * rng.normal(size=(variates, steps)))
    # Sixty-fourths are exact in float32, so both sides start from the same numbers.
    return np.asarray(np.round(values * 64) / 64, dtype=np.float64)


def cases(rng: np.random.Generator, patch: int) -> dict[str, tuple[NDArray[np.float64], int]]:
    scattered = series(rng, 2, 9 * patch)
    scattered[:, 1:][rng.random((2, 9 * patch - 1)) < 0.3] = np.nan

    empty_patches = series(rng, 3, 10 * patch)
    empty_patches[0, 3 * patch : 5 * patch] = np.nan
    empty_patches[1, : 4 * patch + 1] = np.nan
    empty_patches[2, -patch - 2 :] = np.nan

    sparse_start = series(rng, 2, 8 * patch)
    sparse_start[0, 2 : 2 * patch] = np.nan
    sparse_start[0, 2 * patch + 1 : 4 * patch] = np.nan

    return {
        "one series": (series(rng, 1, 12 * patch), patch),
        "one patch": (series(rng, 1, patch), patch // 2),
        "a group": (series(rng, 4, 6 * patch), patch + patch // 2),
        "a long horizon": (series(rng, 2, 5 * patch), 6 * patch + 1),
        "a long context": (series(rng, 1, 130 * patch), 2 * patch),
        "scattered gaps": (scattered, 2 * patch),
        "empty patches": (empty_patches, 2 * patch),
        "a sparse start": (sparse_start, patch),
    }


def main() -> None:
    for seed, (name, config) in enumerate(CONFIGS.items()):
        torch.manual_seed(seed)
        model = random_model(config)
        save(model, config, OUT / name)
        lines = [
            json.dumps(
                {
                    "name": case,
                    "horizon": horizon,
                    "context": [[None if np.isnan(x) else x for x in row] for row in context.tolist()],
                    "quantiles": np.round(forecast(model, context, horizon), 6).tolist(),
                },
                separators=(",", ":"),
            )
            for case, (context, horizon) in cases(np.random.default_rng(seed), config["patch_size"]).items()
        ]
        (OUT / name / "expected.jsonl").write_text("\n".join(lines) + "\n")
        print(f"{name}: {len(lines)} cases")


if __name__ == "__main__":
    main()
