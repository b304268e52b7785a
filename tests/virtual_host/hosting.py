"""Runs programs on the virtual host, for the tests and the benchmark."""

import json
import os
import subprocess
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, List, Sequence

EXIT_SKIPPED = 77
TOTALS = "virtual-host: "

Record = Dict[str, Any]


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str
    totals: Record  # the host's true seconds, joules, busy_seconds and work_seconds


class VirtualHost:
    """`options` are the launcher's, in one string. Each call starts the host afresh."""

    def __init__(self, build: Path, options: str = "") -> None:
        self.folder = build.resolve() / "tests/virtual_host"
        self.options = options.split()

    def command(self, *words: object) -> List[str]:
        return [str(self.folder / "virtual-host"), *self.options, "--", *map(str, words)]

    def run(self, *words: object) -> Outcome:
        result = subprocess.run(self.command(*words), capture_output=True, text=True, timeout=120)
        stderr, found, totals = result.stderr.rpartition(TOTALS)
        if result.returncode == EXIT_SKIPPED:
            raise unittest.SkipTest(totals)
        if not found:
            raise RuntimeError(result.stderr)
        return Outcome(result.returncode, result.stdout, stderr, json.loads(totals))

    def workload(self, arguments: str, more: Sequence[object] = ()) -> List[Record]:
        """A record for each run; see workload.c."""
        outcome = self.run(self.folder / "workload", *arguments.split(), *more)
        if outcome.status != 0:
            raise RuntimeError(outcome.stderr)
        return [json.loads(line) for line in outcome.stdout.splitlines()]


def host(options: str = "") -> VirtualHost:
    """For a test, whose environment names the build folder."""
    return VirtualHost(Path(os.environ["JB_TEST_BUILD"]), options)


def total(record: Record, key: str) -> float:
    return float(sum(task[key] for task in record["tasks"]))


def stretch(record: Record) -> float:
    """The tasks' true time over their time at full speed. It is CPU time, so noise is left out."""
    return total(record, "true_seconds") / total(record, "work")


def energy_share(record: Record) -> float:
    """The tasks' true energy over that at full speed, where power goes as the cube of speed."""
    cubes = sum(task["work"] ** 3 / task["true_seconds"] ** 2 for task in record["tasks"])
    return float(cubes / total(record, "work"))
