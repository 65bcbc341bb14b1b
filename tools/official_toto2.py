"""The official `toto-2` package as an oracle."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.torch
import torch
from numpy.typing import NDArray
from toto2.configuration import Toto2ModelConfig
from toto2.model import Toto2Model, ffill_imputation


def random_model(config: dict[str, Any]) -> Toto2Model:
    """Gives every tensor a random value, large enough that a mistake in using it shows in the forecast."""
    model = Toto2Model(Toto2ModelConfig(**config)).eval()
    shape = model.config
    query_and_key_rows = (shape.num_heads + shape.num_groups) * shape.qk_dim
    for name, tensor in model.state_dict().items():
        if name.endswith("_tau"):
            tensor.uniform_(0.3, 0.9)
        elif "norm" in name:
            tensor.uniform_(0.5, 2.0)
        else:
            tensor.normal_(std=2.0 if name.endswith(".bias") else 1.0)
        if name.endswith("in_proj.weight"):
            # Logits are divided by the whole head width, which would leave attention almost uniform.
            tensor[:query_and_key_rows] *= 1.4 * shape.qk_dim**0.25
        if name.startswith("output_head") and "linear1" not in name:
            tensor *= 0.7 * shape.d_model**0.5
    return model


def load(folder: Path) -> Toto2Model:
    return Toto2Model.from_pretrained(str(folder)).eval()


def save(model: Toto2Model, config: dict[str, Any], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config, indent=2, sort_keys=True) + "\n")
    tensors = {name: tensor.detach().clone() for name, tensor in model.state_dict().items()}
    safetensors.torch.save_file(tensors, folder / "model.safetensors")


def forecast(model: Toto2Model, context: NDArray[np.float64], horizon: int) -> NDArray[np.float64]:
    """From one group's [series, steps], NaN where missing, to [series, deciles, horizon].

    This is the uncached path, with the settings of Datadog's published benchmarks.
    """
    inputs = {
        "target": torch.tensor(ffill_imputation(context), dtype=torch.float32)[None],
        "target_mask": torch.tensor(~np.isnan(context))[None],
        "series_ids": torch.zeros(1, len(context), dtype=torch.long),
    }
    quantiles = model.forecast(
        inputs,
        horizon,
        decode_block_size=None,
        has_missing_values=True,
        scaler_fallback_min_obs=8,
        quantile_real_cap_k=1e4,
    )
    return np.asarray(quantiles[:, 0].permute(1, 0, 2).numpy(), dtype=np.float64)
