"""Proves the tests' loopback hub, and our cache layout, against the official client. It contacts loopback only.

pip install huggingface_hub
python tools/check_hub.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SERVER = ROOT / "model-export/src/test/java/io/totostreams/model/internal/hub/LoopbackHub.java"
MODEL = ROOT / "forecaster/src/test/resources/toto2/official-style"
REPOSITORY = "acme/tiny"
FILES = ("config.json", "model.safetensors")

# The client reads its environment once, on import, so each use is a process of its own.
OFFICIAL = f"""
from huggingface_hub import hf_hub_download, scan_cache_dir
for name in {FILES}:
    print(hf_hub_download("{REPOSITORY}", name))
assert not scan_cache_dir().warnings
"""


def environment(endpoint: str, home: Path, offline: bool) -> dict[str, str]:
    others = {name: value for name, value in os.environ.items() if not name.startswith(("HF_", "HUGGING"))}
    return others | {
        "HF_ENDPOINT": endpoint,
        "HF_HOME": str(home),
        "HF_TOKEN": "test-token",
        "HF_HUB_OFFLINE": str(int(offline)),
        "HF_HUB_DISABLE_TELEMETRY": "1",
        "TOTO_STREAMS_CACHE": str(home / "toto-streams"),
    }


def require(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def official_gets_the_model(variables: dict[str, str]) -> bool:
    paths = subprocess.check_output([sys.executable, "-c", OFFICIAL], env=variables, text=True).splitlines()
    return [Path(path).read_bytes() for path in paths] == [(MODEL / name).read_bytes() for name in FILES]


def we_get_the_model(variables: dict[str, str], out: Path, processes: int = 1) -> bool:
    """An export's weights file is named after the checkpoint's hash."""

    def export(model: str, folder: Path) -> subprocess.Popen[bytes]:
        command = [str(ROOT / "toto-streams"), "export", model, "--out", str(folder)]
        return subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL)

    running = [export(str(MODEL), out / "local"), *(export(REPOSITORY, out / "got") for _ in range(processes))]
    succeeded = [process.wait() for process in running] == [0] * len(running)
    return succeeded and {f.name for f in (out / "got").iterdir()} == {f.name for f in (out / "local").iterdir()}


def layout(home: Path) -> dict[str, str]:
    repository = home / "hub" / f"models--{REPOSITORY.replace('/', '--')}"
    return {
        str(path.relative_to(repository)): str(path.readlink() if path.is_symlink() else path.stat().st_size)
        for path in repository.rglob("*")
        if path.is_file()
    }


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(["java", SERVER, MODEL], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server,
    ):
        endpoint = server.stdout.readline().strip() if server.stdout else ""
        require(endpoint.startswith("http://127.0.0.1:"), "the loopback hub is up")
        theirs, ours = Path(scratch, "theirs"), Path(scratch, "ours")
        require(official_gets_the_model(environment(endpoint, theirs, False)), "the official client downloads from it")
        require(we_get_the_model(environment(endpoint, ours, False), ours, 3), "three of us download into one cache")
        require(layout(ours) == layout(theirs), "the two caches hold the same files and links")
        require(we_get_the_model(environment(endpoint, theirs, True), theirs), "we read its cache offline")
        require(official_gets_the_model(environment(endpoint, ours, True)), "it reads our cache offline")


if __name__ == "__main__":
    main()
