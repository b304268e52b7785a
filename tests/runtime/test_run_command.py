#!/usr/bin/env python3
"""Tests `joulebound run` as a user calls it. The argument is the command to test."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

COMMAND = Path(sys.argv.pop(1)).resolve()
ROUNDING = 1e-6
GRAPH = {
    "format": "joulebound-graph",
    "version": 1,
    "tasks": [
        {"id": "a", "seconds": 0.01, "memory_bound": 0.3},
        {"id": "b", "points": [[0.01, 0.02], [0.02, 0.005]]},
        {"id": "c", "power_law": {"work": 0.01, "alpha": 3, "min_seconds": 0.01}},
        {"id": "d", "seconds": 0.005},
    ],
    "edges": [
        {"from": "a", "to": "b", "delay": 0.001},
        {"from": "a", "to": "c", "delay": 0.001},
        {"from": "b", "to": "d"},
    ],
}


class RunCommand(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.write("graph.json", GRAPH)

    def write(self, name: str, document: Any) -> None:
        (self.folder / name).write_text(json.dumps(document))

    def call(self, line: str, status: int = 0) -> "subprocess.CompletedProcess[str]":
        result = subprocess.run(
            [COMMAND, *line.split()], cwd=self.folder, capture_output=True, text=True, check=False
        )
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def result_of(self, line: str) -> Any:
        return json.loads(self.call(line + " --json").stdout)

    def test_emulation_keeps_order_and_delays(self) -> None:
        # On a busy host a load may overrun, and the controller would then slow the rest.
        run = self.result_of(
            "run graph.json --cores 2 --energy 70% --dvfs emulate --open-loop --no-rebalancing"
        )
        self.assertEqual((run["dvfs"], run["energy_source"]), ("emulate", "model"))
        self.assertGreaterEqual(run["makespan"], run["plan"]["makespan"] - ROUNDING)
        self.assertGreaterEqual(run["energy"], run["plan"]["energy"] * 0.999)
        segments = {task["id"]: task["segments"] for task in run["tasks"]}
        for edge in run["plan"]["graph"]["edges"]:
            before, after = segments[edge["from"]][-1], segments[edge["to"]][0]
            delay = edge.get("delay", 0) if before["core"] != after["core"] else 0
            self.assertGreaterEqual(after["start"], before["end"] + delay - ROUNDING)

    def test_off_gives_each_task_its_stated_cost(self) -> None:
        run = self.result_of("run graph.json --cores 1 --energy 70% --dvfs off")
        self.assertGreaterEqual(run["makespan"], 0.035)
        self.assertEqual({task["segments"][0]["speed"] for task in run["tasks"]}, {1})
        self.assertFalse(run["budget_met"])

    def test_a_scaled_plan_is_still_a_valid_plan(self) -> None:
        for goal in ("--energy 70%", "--deadline 120%"):
            plan = self.result_of(f"plan graph.json --cores 2 {goal}")
            self.write("plan.json", plan)
            line = "run graph.json --plan plan.json --dvfs emulate --time-scale 0.3"
            scaled = self.result_of(line)["plan"]
            self.assertAlmostEqual(scaled["makespan"], 0.3 * plan["makespan"])
            self.write("scaled-graph.json", scaled["graph"])
            self.write("scaled-plan.json", scaled)
            self.call("check scaled-graph.json scaled-plan.json")

    def test_a_doctored_plan_is_not_run(self) -> None:
        plan = self.result_of("plan graph.json --cores 1")
        plan["tasks"][0]["segments"][-1]["end"] *= 0.9
        self.write("plan.json", plan)
        self.call("run graph.json --plan plan.json --dvfs emulate -o run.json", 1)
        self.assertFalse((self.folder / "run.json").exists())

    def test_more_cores_than_the_host_has_can_only_be_emulated(self) -> None:
        count = len(list(Path("/sys/devices/system/cpu").glob("cpu[0-9]*"))) + 1
        tasks = [{"id": str(k), "seconds": 0.005} for k in range(count)]
        self.write("wide.json", {**GRAPH, "tasks": tasks, "edges": []})
        line = f"run wide.json --cores {count}"
        self.assertIn("sleep", self.call(line).stderr)
        self.assertIn("physical core", self.call(line + " --dvfs off", 4).stderr)

    def test_the_fallback_to_emulation_takes_one_short_line(self) -> None:
        result = self.call("run graph.json --cores 1")
        if "dvfs emulate" not in result.stdout:
            self.skipTest("this host has cpufreq")
        self.assertRegex(result.stderr, r"\A.{20,200}`joulebound doctor`\n\Z")

    def test_bad_usage_is_named(self) -> None:
        for options, word in (
            ("--dvfs fast", "fast"),
            ("--time-scale 0", "time-scale"),
            ("--time-scale 1e-320", "shorter than a nanosecond"),
            ("--time-scale 1e300", "longer than"),
            ("--plan plan.json --energy 70%", "--energy"),
        ):
            self.assertIn(word, self.call(f"run graph.json {options}", 2).stderr)


if __name__ == "__main__":
    unittest.main()
