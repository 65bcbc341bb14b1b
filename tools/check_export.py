"""Checks what `./toto-streams export` writes, with nothing of ours but the files.

    pip install onnx onnxruntime==1.28.0
    python tools/check_export.py MODEL... [--kernels OperatorKernels.md]

Each graph must pass onnx.checker and run on plain ONNX Runtime, where a cached step must equal a whole pass. Given
docs/OperatorKernels.md from ONNX Runtime's source, every node must also have a CUDA kernel for its opset and types.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime

LAUNCHER = Path(__file__).resolve().parent.parent / "toto-streams"
TOKENS = 5


def cached_step_error(graph: Path) -> float:
    session = onnxruntime.InferenceSession(graph, providers=["CPUExecutionProvider"])
    shapes = {tensor.name: tensor.shape for tensor in session.get_inputs()}
    patches = np.random.default_rng(0).normal(size=(2, TOKENS, shapes["patches"][2])).astype(np.float32)

    def run(start: int, end: int, past: dict[str, Any]) -> dict[str, Any]:
        inputs = past | {
            "patches": patches[:, start:end],
            "group_ids": np.zeros((2, end - start), np.int64),
            "positions": np.tile(np.arange(start, end), (2, 1)),
            "readout": np.zeros(1, np.float32),
            "past_mask": np.ones((2, 1, start), np.float32),
        }
        return dict(zip((tensor.name for tensor in session.get_outputs()), session.run(None, inputs), strict=True))

    empty = {name: np.zeros((2, axes[1], 0, axes[3]), np.float32) for name, axes in shapes.items() if "past." in name}
    whole = run(0, TOKENS, empty)["predictions"]
    first = run(0, TOKENS - 1, empty)
    step = run(TOKENS - 1, TOKENS, {name: first[name.replace("past", "present")] for name in empty})["predictions"]
    return float(np.abs(step - whole).max() / whole.std())


def cuda_kernels(table: Path, opset: int) -> dict[str, str]:
    """From each standard operator to the types that its CUDA kernel takes at this opset."""
    section = table.read_text().split("## Operators implemented by CUDAExecutionProvider")[1].split("\n## ")[0]
    kernels = {}
    operator = ""
    for line in section.split("**Operator Domain:**")[1].splitlines():
        cells = line.split("|")
        if len(cells) == 6 and (versions := [int(number) for number in re.findall(r"\d+", cells[3])]):
            operator = cells[1] or operator
            if versions[0] <= opset and (cells[3].endswith("+") or opset <= versions[-1]):
                kernels[operator] = cells[4]
    return kernels


def without_cuda_kernel(graph: Path, table: Path) -> set[str]:
    model = onnx.shape_inference.infer_shapes(onnx.load(graph, load_external_data=False))
    kernels = cuda_kernels(table, model.opset_import[0].version)
    types = {tensor.name: tensor.data_type for tensor in model.graph.initializer} | {
        value.name: value.type.tensor_type.elem_type for value in [*model.graph.input, *model.graph.value_info]
    }
    used = {(node.op_type, onnx.TensorProto.DataType.Name(types[node.input[0]]).lower()) for node in model.graph.node}
    print("  operators:", ", ".join(sorted({operator for operator, _ in used})))
    return {f"{operator}({kind})" for operator, kind in used if f"tensor({kind})" not in kernels.get(operator, "")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--kernels", type=Path)
    options = parser.parse_args()
    for name in options.models:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([LAUNCHER, "export", name, "--out", folder], stdout=subprocess.DEVNULL, check=True)
            graph = Path(folder, "model.onnx")
            onnx.checker.check_model(graph, full_check=True)
            error = cached_step_error(graph)
            print(f"{name}: accepted by onnx.checker; a cached step is off by {error:.1e} of the outputs' deviation")
            if not error < 1e-3:
                sys.exit("the cached step differs from the whole pass")
            if options.kernels and (missing := without_cuda_kernel(graph, options.kernels)):
                sys.exit(f"no CUDA kernel for {', '.join(sorted(missing))}")


if __name__ == "__main__":
    main()
