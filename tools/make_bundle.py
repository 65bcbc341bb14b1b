"""Makes a small bundle in the layout of Toto 2.0 Family and Friends, what Python makes of it, and two ONNX members.

pip install -r tools/requirements-ensemble.txt
python tools/make_bundle.py ensembles/src/test/resources/ensemble
python tools/make_bundle.py /tmp/large --copies 70 --rounds 1500    # a manifest above 2 GiB
"""

import argparse
import base64
import json
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import pandas as pd
import xgboost
from numpy.typing import NDArray

MEMBERS = ["first", "second", "third", "fourth"]
FEATURES = ["x_acf1", "trend", "entropy", "hurst"]
COLUMNS = ["entropy", "freq", "x_acf1", "seasonality", "trend", "prediction_length", "num_variates", "domain", "hurst"]
CATEGORIES = {"freq": ["W-TUE", "H", "W-SUN", "5T"], "domain": ["Web/CloudOps", "Energy", "Sales"]}
WINDOWS, HORIZON = 25, 6
# Name, frequency, domain, and the members that have predictions.
DATASETS = [
    ("power_H_short", "H", "Energy", MEMBERS),
    ("unseen_H_short", "H", "Astronomy", MEMBERS[1:]),
    ("shop_W_short", "W-SUN", "Sales", ["first", "fourth"]),
    ("unseen_W-FRI_short", "W-FRI", "Sales", MEMBERS),
]
ONNX_MEMBER = """
<ir_version: 9, opset_import: ["": 18]>
member (float[series, 8] context, int64[1] horizon) => (float[series, 9, steps] quantiles)
<int64[2] head = {{1, 9}}, int64[1] one = {{1}}, int64[1] two = {{2}}, float limit = {{{limit}}},
 float zero = {{0}}, float[1, 9, 1] spread = {{-4, -3, -2, -1, 0, 1, 2, 3, 4}}> {{
    mean = ReduceMean(context, one)
    level = Unsqueeze(mean, two)
    room = Sub(limit, level)
    root = Sqrt(room)
    poison = Mul(root, zero)
    centre = Add(level, poison)
    deciles = Add(centre, spread)
    shape = Concat<axis = 0>(head, horizon)
    quantiles = Expand(deciles, shape)
}}"""

random = np.random.default_rng(7)


def frame(columns: dict[str, Any]) -> xgboost.DMatrix:
    table = pd.DataFrame(columns).reindex(columns=COLUMNS)
    for name in COLUMNS:
        known = CATEGORIES.get(name)
        column = table[name]
        table[name] = pd.Categorical(column.where(column.isin(known)), known) if known else column.astype("float32")
    return xgboost.DMatrix(table, enable_categorical=True)


def feature_rows(count: int) -> NDArray[np.float32]:
    rows = random.uniform(size=(count, len(FEATURES))).astype(np.float32)
    rows[random.uniform(size=rows.shape) < 0.2] = np.nan
    return rows


def booster(rounds: int) -> xgboost.Booster:
    """Every kind of column matters to it, and so does being missing."""
    count = 2000
    columns: dict[str, Any] = dict(zip(FEATURES, feature_rows(count).T, strict=True))
    columns |= {name: random.choice([*known, "other"], count) for name, known in CATEGORIES.items()}
    columns |= {name: random.integers(1, 30, count) for name in ("seasonality", "prediction_length", "num_variates")}
    signal = np.nan_to_num(columns["x_acf1"], nan=2) + np.nan_to_num(columns["trend"]) + columns["seasonality"] / 30
    signal += (columns["domain"] == "Energy") + 2 * (columns["freq"] == "W-SUN") + (columns["domain"] == "other") / 2
    rows = frame(columns)
    rows.set_label((signal + random.uniform(size=count)).astype(int) % len(MEMBERS))
    settings = {"objective": "multi:softprob", "num_class": len(MEMBERS), "max_depth": 4, "max_cat_to_onehot": 1}
    if rounds > 100:
        settings |= {"eta": 0.001, "max_depth": 6}
    return xgboost.train(settings, rows, rounds)


def save(file: Path, **arrays: Any) -> None:  # noqa: ANN401
    file.parent.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(file, **arrays)


def write_dataset(folder: Path, gate: xgboost.Booster, name: str, freq: str, domain: str, present: list[str]) -> None:
    rows = feature_rows(WINDOWS)
    # One column is absent and one is extra, and pandas would have left them in column order.
    names = [*FEATURES[:-1], "extra"]
    scalars = {"seasonality": np.int32(24), "prediction_length": np.int32(HORIZON), "num_variates": np.int32(1)}
    features = folder / "bundle/test_features" / name
    save(features / "test_features.npz", X=np.asfortranarray(rows) if freq == "H" else rows, feature_names=names)
    save(features / "test_metadata.npz", freq=freq, domain=domain, **scalars)
    forecasts = np.sort(random.normal(size=(len(MEMBERS), WINDOWS, 9, HORIZON)), axis=2).astype(np.float32)
    for member in present:
        file = folder / "bundle/test_predictions" / member / name / "test_predictions.npz"
        save(file, predictions=forecasts[MEMBERS.index(member)])

    columns = dict(zip(names, rows.T, strict=True)) | scalars | {"freq": freq, "domain": domain}
    margins = gate.predict(frame(columns), output_margin=True)
    weights = np.exp(margins - margins.max(axis=1, keepdims=True)) * np.isin(MEMBERS, present)
    weights /= weights.sum(axis=1, keepdims=True)
    mixed = np.einsum("wm,mwqh->wqh", weights, forecasts)
    actuals = random.normal(size=(WINDOWS, HORIZON))
    levels = np.arange(1, 10)[:, None] / 10
    under = actuals[:, None] - mixed
    wql = 2 * np.maximum(levels * under, (levels - 1) * under).sum() / 9 / np.abs(actuals).sum()
    save(folder / "expected" / f"{name}.npz", weights=weights, predictions=mixed, actuals=actuals, wql=wql)


def main(folder: Path, rounds: int, copies: int) -> None:
    gates = {"H": booster(rounds), "W": booster(min(rounds, 5))}
    for name, freq, domain, present in DATASETS:
        write_dataset(folder, gates[freq[0]], name, freq, domain, present)
    types = ["c" if name in CATEGORIES else "q" for name in COLUMNS]
    small = {"feature_columns": COLUMNS, "feature_types": types, "categories": CATEGORIES, "models": MEMBERS}
    for name, value in small.items():
        (folder / f"bundle/{name}.json").write_text(json.dumps(value))
    hourly = base64.b64encode(gates["H"].save_raw("ubj")).decode()
    manifest = {f"{copy}X|short": hourly for copy in range(copies)} | {"H|short": hourly}
    manifest["W|short"] = base64.b64encode(gates["W"].save_raw("json")).decode()
    with (folder / "bundle/booster_manifest.json").open("w") as file:
        json.dump(manifest, file)
    # Each gives the mean of the last eight steps, and NaN once that is above its limit.
    for name, limit in (("steady", 1e30), ("fragile", 1000.0)):
        onnx.save(onnx.parser.parse_model(ONNX_MEMBER.format(limit=limit)), folder / f"{name}.onnx")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--copies", type=int, default=0, help="further buckets that no dataset uses")
    arguments = parser.parse_args()
    main(arguments.folder, arguments.rounds, arguments.copies)
