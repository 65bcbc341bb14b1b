"""Chronos-2 by its own package."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import torch
from chronos import Chronos2Pipeline
from chronos.chronos2 import Chronos2CoreConfig, Chronos2Model
from safetensors.torch import save_file

from contexts import Array

Model = Any


def random_model(config: dict[str, Any]) -> Model:
    model = Chronos2Model(Chronos2CoreConfig(**json.loads(json.dumps(config)))).eval()
    # The package's own initial weights are so small that attention would not matter.
    for parameter in model.parameters():
        if parameter.ndim == 1:
            torch.nn.init.uniform_(parameter, 0.2, 0.8)
        else:
            torch.nn.init.normal_(parameter, std=parameter.shape[1] ** -0.5)
    return Chronos2Pipeline(model)


def save(model: Model, config: dict[str, Any], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config, indent=2) + "\n")
    save_file(model.model.state_dict(), folder / "model.safetensors")


def load(folder: Path) -> Model:
    return Chronos2Pipeline.from_pretrained(folder)


def forecast(model: Model, context: Array, horizon: int, covariates: dict[str, Array] | None = None) -> Array:
    """From one group's [series, steps] to [series, the nine deciles, the steps of the horizon].

    Each covariate runs to the end of the horizon. The package lets quantiles cross, and we sort them.
    """
    steps = context.shape[1]
    group: dict[str, Any] = {"target": context}
    if covariates:
        group["past_covariates"] = {name: values[:steps] for name, values in covariates.items()}
        group["future_covariates"] = {name: values[steps:] for name, values in covariates.items()}
    # All of the horizon in one pass, as we do. Beyond 1,024 steps the package would otherwise feed on its own deciles.
    quantiles, _ = model.predict_quantiles([group], horizon, max_output_patches=horizon)
    return np.sort(quantiles[0].numpy().astype(np.float64).transpose(0, 2, 1), axis=1)
