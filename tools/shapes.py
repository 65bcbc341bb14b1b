"""The configs of Datadog's checkpoints."""

import math
from typing import Any


def toto2_shape(width: int, layers: int) -> dict[str, Any]:
    return {
        "patch_size": 32,
        "d_model": width,
        "num_heads": width // 64,
        "num_layers": layers,
        "layer_group_size": layers,
        "num_variate_layers_per_group": 1,
        "variate_layer_first": False,
        "norm_eps": 1e-4,
        "attn_bias": True,
        "qk_norm": False,
        "per_dim_scale": True,
        "use_xpos": True,
        "residual_mult": 0.75,
        "residual_attn_ratio": math.sqrt(128 / math.log(128)),
    }


SHAPES: dict[str, dict[str, Any]] = {
    "2.0-4m": toto2_shape(256, 4),
    "2.0-22m": toto2_shape(512, 6),
    "2.0-313m": toto2_shape(1024, 24),
    "1.0": {
        "patch_size": 64,
        "stride": 64,
        "embed_dim": 768,
        "num_layers": 12,
        "num_heads": 12,
        "mlp_hidden_dim": 3072,
        "dropout": 0.1,
        "spacewise_every_n_layers": 12,
        "spacewise_first": False,
        "scaler_cls": "<class 'model.scaler.CausalPatchStdMeanScaler'>",
        "output_distribution_classes": ["<class 'model.distribution.MixtureOfStudentTsOutput'>"],
        "output_distribution_kwargs": {"k_components": 24},
    },
}
