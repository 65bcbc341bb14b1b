"""Makes small random checkpoints of TimesFM 2.5 and Chronos-2, and their forecasts by their own packages.

    pip install -r tools/requirements-friends.txt
    python tools/make_friends_fixtures.py

The Java tests read the result, so they need no Python. Run this again only to add a case.
"""

from typing import Any

import numpy as np
import torch

import official_chronos
import official_timesfm
from contexts import FIXTURES, cases, series, write_cases

OUT = FIXTURES / "friends"
PATCH = 8
DECILES = [decile / 10 for decile in range(1, 10)]

TIMESFM = {
    "model_type": "timesfm",
    "context_length": 2048,
    "patch_length": PATCH,
    "horizon_length": 2 * PATCH,
    "quantile_horizon_length": 8 * PATCH,
    "hidden_size": 24,
    "intermediate_size": 20,
    "num_attention_heads": 2,
    "num_hidden_layers": 3,
    "quantiles": DECILES,
}

CHRONOS = {
    "architectures": ["Chronos2Model"],
    "d_model": 24,
    "d_ff": 40,
    "d_kv": 10,
    "num_heads": 2,
    "num_layers": 3,
    "chronos_config": {
        # Shorter than the longest case, which must then be cut as the package cuts it.
        "context_length": 100 * PATCH,
        "input_patch_size": PATCH,
        "input_patch_stride": PATCH,
        "output_patch_size": PATCH,
        "max_output_patches": 8,
        "quantiles": [0.05, *DECILES[:4], 0.45, *DECILES[4:], 0.99],
        "use_arcsinh": True,
        "use_reg_token": True,
    },
}


def covariate_case(model: official_chronos.Model, rng: np.random.Generator) -> dict[str, Any]:
    context, horizon = series(rng, 2, 7 * PATCH), PATCH + 3
    known = series(rng, 2, 7 * PATCH + horizon)
    covariates = {"level": known[0], "event": (known[1] > np.median(known[1])).astype(np.float64)}
    quantiles = official_chronos.forecast(model, context, horizon, covariates)
    return {
        "name": "covariates",
        "horizon": horizon,
        "context": context,
        "covariates": covariates,
        "quantiles": quantiles,
    }


def main() -> None:
    for name, oracle, config in (("timesfm", official_timesfm, TIMESFM), ("chronos", official_chronos, CHRONOS)):
        torch.manual_seed(0)
        rng = np.random.default_rng(0)
        model = oracle.random_model(config)
        oracle.save(model, config, OUT / name)
        expected = [
            {
                "name": case,
                "horizon": horizon,
                "context": context,
                "quantiles": oracle.forecast(model, context, horizon),
            }
            for case, (context, horizon) in cases(rng, PATCH).items()
        ]
        write_cases(
            OUT / name / "expected.jsonl", expected + ([covariate_case(model, rng)] if name == "chronos" else [])
        )


if __name__ == "__main__":
    main()
