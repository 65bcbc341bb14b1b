"""Makes small random Toto 2.0 checkpoints, and their forecasts by the official package.

    pip install -r tools/requirements-toto2.txt     # Python 3.12 or later
    python tools/make_toto2_fixtures.py

The Java tests read the result, so they need no Python. Run this again only to add a case.
"""

from typing import Any

import numpy as np
import torch

from contexts import FIXTURES, cases, write_cases
from official_toto2 import forecast, random_model, save
from shapes import SHAPES

OUT = FIXTURES / "toto2"

OFFICIAL_STYLE = SHAPES["2.0-4m"] | {
    "patch_size": 16,
    "d_model": 32,
    "num_heads": 2,
    "num_layers": 3,
    "layer_group_size": 3,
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


def main() -> None:
    for seed, (name, config) in enumerate(CONFIGS.items()):
        torch.manual_seed(seed)
        model = random_model(config)
        save(model, config, OUT / name)
        expected = [
            {"name": case, "horizon": horizon, "context": context, "quantiles": forecast(model, context, horizon)}
            for case, (context, horizon) in cases(np.random.default_rng(seed), config["patch_size"]).items()
        ]
        write_cases(OUT / name / "expected.jsonl", expected)


if __name__ == "__main__":
    main()
