"""Exports IBM's FlowState as one ONNX file, which Toto Streams runs as a model or as a member of an ensemble.

    pip install -r tools/requirements-flowstate.txt
    python tools/export_flowstate.py flowstate.onnx
    ./toto-streams forecast metrics.csv --model flowstate.onnx

Its own package works in complex numbers and Fourier transforms, which do not export. So the network is written again
here in real numbers. The script then compares the file with that package, and exits with 1 if any decile is off by more
than a thousandth of its step's q0.9 - q0.1.
"""

import argparse
import json
import logging
import math
import sys
from pathlib import Path

import numpy as np
import onnxruntime
import torch
from huggingface_hub import snapshot_download
from safetensors.torch import load_file
from torch import Tensor
from torch.nn import functional
from tsfm_public.models.flowstate.modeling_flowstate import FlowStateForPrediction

from contexts import Array, series

REPOSITORY = "ibm-granite/granite-timeseries-flowstate-r1"
TOLERANCE = 1e-3
# FlowState runs in continuous time, in which one season is this long.
SEASON = 24
# The span of its Legendre polynomials' argument that one prediction covers.
BASIS_START, BASIS_END = -1.0, 0.95
LEAST_VARIANCE = 1e-5


def legendre_from_cosines(count: int) -> Tensor:
    """A matrix M for which P_n(cos x) is the sum over m of cos(m x) M[m, n]."""
    halves = [math.comb(2 * k, k) / 4**k for k in range(count)]
    matrix = torch.zeros(count, count)
    for n in range(count):
        for k in range(n + 1):
            matrix[abs(n - 2 * k), n] += halves[k] * halves[n - k]
    return matrix


class FlowState(torch.nn.Module):  # type: ignore[misc]  # PyTorch is not installed for type checks
    """One series, at fixed sizes. A shorter context comes padded with NaN on the left."""

    def __init__(self, folder: Path, longest_horizon: int) -> None:
        super().__init__()
        self.config = json.loads((folder / "config.json").read_text())
        self.weights = {name.removeprefix("model."): w for name, w in load_file(folder / "model.safetensors").items()}
        self.longest_horizon = longest_horizon
        self.legendre = legendre_from_cosines(self.config["decoder_dim"])

    def forward(self, context: Tensor, horizon: Tensor, season: Tensor) -> Tensor:
        steps = context.shape[1]
        pace = SEASON / season.float()
        # One prediction covers this many steps. Later ones are read off missing values that follow the context.
        reach = (season * self.config["decoder_patch_len"] // SEASON).clamp(min=1)
        appended = (horizon - reach).clamp(min=0)
        longest_context = season * self.config["context_length"] // SEASON - appended
        values = torch.cat([context[0], torch.full((self.longest_horizon,), math.nan)])
        observed = (~values.isnan() & (torch.arange(len(values)) >= steps - longest_context)).float()
        values = torch.where(observed > 0, values, 0)
        count = observed.cumsum(0)
        mean = values.cumsum(0) / count.clamp(min=1)
        squares = (((values - mean) * observed) ** 2).cumsum(0)
        deviation = (squares / count.clamp(min=1)).clamp(min=LEAST_VARIANCE).sqrt()
        x = self.linear(torch.stack([(values - mean) / deviation * observed, 1 - observed], dim=1), "embed.embed")
        for layer in range(self.config["encoder_num_layers"]):
            x = x + self.layer(x * (count > 0).float()[:, None], f"encoder.layers.{layer}", pace)
        lead = torch.arange(self.longest_horizon)
        read_after = torch.minimum(lead // reach * reach, appended)
        read = steps - 1 + read_after
        quantiles = self.decode(x[read], (torch.minimum(lead - read_after + 1, reach)).float() * pace)
        return (quantiles * deviation[read, None] + mean[read, None]).T[None]

    def layer(self, x: Tensor, name: str, pace: Tensor) -> Tensor:
        y = functional.selu(self.state_space(x, name + ".ssm.", pace))
        y = y * torch.sigmoid(self.linear(y, name + ".out"))
        return functional.layer_norm(
            y, y.shape[1:], self.weights[name + ".norm.weight"], self.weights[name + ".norm.bias"]
        )

    def state_space(self, x: Tensor, name: str, pace: Tensor) -> Tensor:
        """Each complex state decays and turns at its own rate, and takes in each step's input."""
        w = {key.removeprefix(name): value for key, value in self.weights.items() if key.startswith(name)}
        decay, turn, step = -w["log_Lambda_real"].exp(), w["Lambda_imag"], pace * w["log_Delta"].exp()

        def after(steps: int) -> tuple[Tensor, Tensor]:
            size = (steps * step * decay).exp()
            return size * (steps * step * turn).cos(), size * (steps * step * turn).sin()

        def times(a: tuple[Tensor, Tensor], b: tuple[Tensor, Tensor]) -> tuple[Tensor, Tensor]:
            return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]

        kept, norm = after(1), decay**2 + turn**2
        gain = times((kept[0] - 1, kept[1]), (decay / norm, -turn / norm))
        real, imaginary = times(gain, (x @ w["B_tilde_r"].T, x @ w["B_tilde_i"].T))
        # After each round, every state holds twice as many of the inputs before it.
        for shift in (2**power for power in range(math.ceil(math.log2(len(x))))):
            carried = times(after(shift), (real[:-shift], imaginary[:-shift]))
            real = real + functional.pad(carried[0], (0, 0, shift, 0))
            imaginary = imaginary + functional.pad(carried[1], (0, 0, shift, 0))
        return real @ w["C_tilde_r"].T - imaginary @ w["C_tilde_i"].T + w["D"] * x

    def decode(self, x: Tensor, time: Tensor) -> Tensor:
        """Each row of x gives every decile as a polynomial, which is read at that row's time."""
        place = BASIS_START + time * (BASIS_END - BASIS_START) / self.config["decoder_patch_len"]
        basis = (place.clamp(-1, 1).acos()[:, None] * torch.arange(len(self.legendre))).cos() @ self.legendre / 4
        return (self.linear(x, "decoder.lin").reshape(len(x), -1, len(self.legendre)) * basis[:, None]).sum(2)

    def linear(self, x: Tensor, name: str) -> Tensor:
        return functional.linear(x, self.weights[name + ".weight"], self.weights[name + ".bias"])


def largest_difference(file: Path, folder: Path, length: int) -> float:
    official = FlowStateForPrediction.from_pretrained(folder).eval()
    session = onnxruntime.InferenceSession(file)
    rng = np.random.default_rng(0)
    worst = 0.0
    for steps, season, horizon, lost in (
        (length, 288, 48, 0),
        (length, 24, 48, 0),
        (300, 7, 30, 0),
        (500, 24, 60, 0.2),
    ):
        context: Array = series(rng, 1, min(steps, length))
        context[:, 1:][rng.random(context[:, 1:].shape) < lost] = np.nan
        with torch.inference_mode():
            past = torch.tensor(context[:, :, None], dtype=torch.float32)
            answer = official(past, scale_factor=SEASON / season, prediction_length=horizon, batch_first=True)
        expected = answer.quantile_outputs[0, :, :, 0].numpy()
        padded = np.pad(context, ((0, 0), (length - context.shape[1], 0)), constant_values=np.nan).astype(np.float32)
        inputs = {"context": padded, "horizon": np.array([horizon]), "season": np.array([season])}
        # The package ends by taking deciles of the network's nine, which narrows the range. The file does not.
        actual = np.quantile(session.run(None, inputs)[0][0, :, :horizon], np.arange(1, 10) / 10, axis=0)
        difference = float((np.abs(actual - expected) / (expected[-1] - expected[0])).max())
        print(f"{context.shape[1]} steps, season {season}, horizon {horizon}: {difference:.1e} of the spread")
        worst = max(worst, difference) if math.isfinite(difference) else math.inf
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--context", type=int, default=2048, help="the steps that it reads")
    parser.add_argument("--horizon", type=int, default=256, help="the most steps that it forecasts, at least 64")
    options = parser.parse_args()
    if options.horizon < 64:
        parser.error("--horizon must be at least 64, for the comparison")
    # Importing FlowState's package turns on the log of every library.
    logging.disable(logging.WARNING)
    folder = Path(snapshot_download(REPOSITORY, allow_patterns=["config.json", "model.safetensors"]))
    torch.onnx.export(
        FlowState(folder, options.horizon).eval(),
        (torch.zeros(1, options.context), torch.tensor([48]), torch.tensor([SEASON])),
        options.out,
        input_names=["context", "horizon", "season"],
        output_names=["quantiles"],
        external_data=False,
        verbose=False,
    )
    print(f"wrote {options.out}")
    sys.exit(0 if largest_difference(options.out, folder, options.context) <= TOLERANCE else 1)


if __name__ == "__main__":
    main()
