"""The seeded series on which we are compared with the official packages."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FIXTURES = Path(__file__).resolve().parent.parent / "forecaster/src/test/resources"


def series(rng: np.random.Generator, variates: int, steps: int) -> Array:
    time = np.arange(steps)
    period, level, size = (rng.uniform(low, high, (variates, 1)) for low, high in ((5, 40), (-20, 20), (1, 9)))
    values = level + size * (np.sin(2 * np.pi * time / period) + 0.4 * rng.normal(size=(variates, steps)))
    # Sixty-fourths are exact in float32, so both sides start from the same numbers.
    return np.asarray(np.round(values * 64) / 64, dtype=np.float64)


def cases(rng: np.random.Generator, patch: int) -> dict[str, tuple[Array, int]]:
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


def write_cases(file: Path, expected: list[dict[str, Any]]) -> None:
    """One JSON line for each case, with arrays rounded to nine digits and null for NaN."""

    def plain(array: Array) -> list[Any]:
        if array.ndim > 1:
            return [plain(row) for row in array]
        return [None if np.isnan(x) else float(f"{x:.9g}") for x in array]

    file.write_text("".join(json.dumps(case, default=plain, separators=(",", ":")) + "\n" for case in expected))
    print(f"{file.parent.name}: {len(expected)} cases")
