"""Runs the command in a scratch folder. JOULEBOUND is its path."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def graph_of(tasks: list[Any], edges: list[Any] | None = None) -> Json:
    return {"format": "joulebound-graph", "version": 1, "tasks": tasks, "edges": edges or []}


def sample_graph() -> Json:
    return graph_of(
        [{"id": "a", "seconds": 0.02, "memory_bound": 0.3, "kind": "load"},
         {"id": "bé", "points": [[0.01, 0.5], [0.02, 0.2]]},
         {"id": "c", "power_law": {"work": 0.02, "alpha": 3, "min_seconds": 0.01}},
         {"id": "d", "seconds": 0}],
        [{"from": "a", "to": "bé", "delay": 0.001}, {"from": "c", "to": "d"}])


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("g.json", sample_graph())

    def write(self, name: str, content: Json | str | bytes) -> None:
        text = json.dumps(content, indent=1) if isinstance(content, dict) else content
        (self.folder / name).write_bytes(text.encode() if isinstance(text, str) else text)

    def call(self, line: str, status: int = 0, says: str = "", **options: Any) -> str:
        """Asserts the exit status and words on standard error; returns standard output."""
        options.setdefault("stdout", subprocess.PIPE)
        result = subprocess.run([os.environ["JOULEBOUND"], *line.split()], cwd=self.folder,
                                stderr=subprocess.PIPE, encoding="utf-8", check=False, **options)
        self.assertEqual(result.returncode, status, f"{line}: {result.stderr}")
        self.assertIn(says, result.stderr)
        return result.stdout or ""

    def plan(self, options: str = "") -> Json:
        plan: Json = json.loads(self.call(f"plan g.json --cores 2 --json {options}"))
        return plan
