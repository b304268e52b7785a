"""Runs bench/speed on tiny graphs, with every peer. Nothing here depends on a time."""

import json
import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from bench.speed_jobs.dispatch import crossing
from bench.speed_jobs.session import Fault
from bench.speed_jobs.solvers import cross_check


class Speed(unittest.TestCase):
    def speed(self, *words):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "samples.json"
            done = subprocess.run([ROOT / "bench/speed", "--smoke", "-o", path, *words],
                                  capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
            return done.stdout, json.loads(path.read_text())

    def test_every_side_runs_and_is_verified(self):
        table, raw = self.speed("--timeout", "600", "--job-timeout", "6000")
        self.assertEqual((raw["skips"], raw["faults"]), ([], []))
        self.assertNotIn("skipped", table)
        self.assertGreater(raw["hardware"]["cpus"], 0)
        samples = raw["samples"]
        for job in ("again", "once", "grain"):
            self.assertLessEqual({"Joulebound", "oneTBB", "OpenMP", "StarPU"},
                                 {each["side"] for each in samples if each["job"] == job})
        for job, peer in (("levels", "HiGHS"), ("power-laws", "Ipopt")):
            ours, theirs = ({each["case"]: each[key] for each in samples
                             if (each["job"], each["side"]) == (job, side)}
                            for side, key in (("Joulebound", "lower_bound"), (peer, "objective")))
            self.assertGreater(len(ours), 0)
            for case, bound in ours.items():
                self.assertAlmostEqual(theirs[case] / bound, 1, delta=0.003, msg=case)

    def test_a_job_out_of_time_is_a_stated_skip(self):
        table, raw = self.speed("tracing", "--job-timeout", "1e-12")
        self.assertEqual(raw["samples"], [])
        self.assertIn("Skipped: tracing", table)

    def test_an_optimum_away_from_the_bound_is_a_fault(self):
        for objective in (99, 101):
            self.assertRaises(Fault, cross_check, {"objective": objective}, 100)

    def test_the_smallest_task_is_interpolated(self):
        self.assertAlmostEqual(crossing([(8, 0.7), (4, 0.95), (1, 0.85)]), 2)
        self.assertEqual(crossing([(2, 0.99), (1, 0.95)]), 1)
        self.assertEqual(crossing([(2, 0.5), (1, 0.4)]), math.inf)


if __name__ == "__main__":
    unittest.main(verbosity=2)
