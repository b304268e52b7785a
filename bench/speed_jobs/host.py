"""Builds the programs, and describes the machine that runs them."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PEER_PACKAGES = ["python3-scipy", "coinor-libipopt-dev", "libtbb-dev", "libgomp1", "libstarpu-dev"]


def install(group: str) -> bool:
    script = '. tools/packages.sh && require_packages "$1"'
    return subprocess.run(["sh", "-c", script, "sh", group], cwd=ROOT).returncode == 0


def build(folder: Path) -> None:
    """Configures again each time, so that a peer is found once it is installed."""
    print(f"Building in {folder}", file=sys.stderr)
    options = "--reconfigure" if (folder / "build.ninja").exists() else "-Dtests=false"
    for command in (["meson", "setup", options, "-Dbenchmarks=true", str(folder)],
                    ["ninja", "-C", str(folder), "speed-programs"]):
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(done.stdout + done.stderr)


def output_of(*words: str) -> str:
    if not shutil.which(words[0]):
        return ""
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout.strip()


def describe(folder: Path) -> dict[str, Any]:
    def introspect(name: str) -> Any:
        return json.loads((folder / "meson-info" / f"intro-{name}.json").read_text("utf-8"))

    models = [line.partition(":")[2].strip()
              for line in Path("/proc/cpuinfo").read_text("utf-8").splitlines()
              if line.startswith("model name")]
    options = {option["name"]: option["value"] for option in introspect("buildoptions")}
    return {
        "processor": models[0] if models else platform.machine(),
        "cpus": len(os.sched_getaffinity(0)),
        "memory_bytes": os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        "kernel": platform.release(),
        "load_at_start": os.getloadavg()[0],
        "compiler": output_of(*os.environ.get("CC", "cc").split(), "--version").split("\n")[0],
        "buildtype": options["buildtype"],
        "commit": output_of("git", "describe", "--always", "--dirty"),
        "peers": output_of("dpkg-query", "-W", "-f", "${Package} ${Version}\n",
                           *PEER_PACKAGES).splitlines(),
    }
