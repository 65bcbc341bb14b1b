"""TimesFM 2.5 by its own package, with the settings that are causal."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np
import timesfm
import torch
from safetensors.torch import save_file
from timesfm.timesfm_2p5.timesfm_2p5_base import TimesFM_2p5_200M_Definition
from timesfm.timesfm_2p5.timesfm_2p5_torch import TimesFM_2p5_200M_torch_module

from contexts import Array

Model = Any


def build(config: dict[str, Any]) -> Model:
    """The package has its sizes in its code, and does not read them from a config."""
    usual = TimesFM_2p5_200M_Definition()
    width = config["hidden_size"]
    square = {"input_dims": width, "hidden_dims": width}
    layer = dataclasses.replace(
        usual.stacked_transformers.transformer,
        model_dims=width,
        hidden_dims=config["intermediate_size"],
        num_heads=config["num_attention_heads"],
    )
    TimesFM_2p5_200M_torch_module.config = dataclasses.replace(
        usual,
        input_patch_len=config["patch_length"],
        output_patch_len=config["horizon_length"],
        output_quantile_len=config["quantile_horizon_length"],
        tokenizer=dataclasses.replace(
            usual.tokenizer, input_dims=2 * config["patch_length"], hidden_dims=width, output_dims=width
        ),
        stacked_transformers=dataclasses.replace(
            usual.stacked_transformers, num_layers=config["num_hidden_layers"], transformer=layer
        ),
        output_projection_point=dataclasses.replace(
            usual.output_projection_point, **square, output_dims=10 * config["horizon_length"]
        ),
        output_projection_quantiles=dataclasses.replace(
            usual.output_projection_quantiles, **square, output_dims=10 * config["quantile_horizon_length"]
        ),
    )
    return timesfm.TimesFM_2p5_200M_torch(torch_compile=False)


def random_model(config: dict[str, Any]) -> Model:
    model = build(config)
    # Gains start at zero, which would hide every layer.
    for name, parameter in model.model.named_parameters():
        if name.endswith("scale"):
            torch.nn.init.uniform_(parameter, 0.3, 1.2)
    # Deciles in no order at all would often collapse onto the median, and leave no spread to compare by.
    # Hidden units in opposite pairs have a positive sum, which then pulls the deciles apart.
    head = model.model.output_projection_quantiles
    half = head.hidden_layer.weight.data.chunk(2)[0]
    head.hidden_layer.weight.data = 2 * torch.cat([half, -half])
    head.output_layer.weight.data += 0.1 * (torch.arange(head.output_layer.out_features) % 10 - 5)[:, None]
    return model


def save(model: Model, config: dict[str, Any], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config, indent=2) + "\n")
    save_file(model.model.state_dict(), folder / "model.safetensors")


def load(folder: Path) -> Model:
    model = build(json.loads((folder / "config.json").read_text()))
    model.load_checkpoint(str(folder))
    return model


def forecast(model: Model, context: Array, horizon: int) -> Array:
    """From [series, steps] to [series, the nine deciles, the steps of the horizon]."""
    model.compile(
        timesfm.ForecastConfig(
            max_context=context.shape[1],
            max_horizon=horizon,
            per_core_batch_size=len(context),
            normalize_inputs=False,
            force_flip_invariance=False,
            infer_is_positive=False,
            use_continuous_quantile_head=True,
            fix_quantile_crossing=True,
        )
    )
    _, quantiles = model.forecast(horizon, [row.copy() for row in context])
    return np.asarray(quantiles[:, :, 1:].transpose(0, 2, 1), dtype=np.float64)
