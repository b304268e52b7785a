"""Goals on a first run, against the virtual host's truth. bench/first_runs has the wall times."""

import json
import tempfile
import unittest
from pathlib import Path

from hosting import energy_share, host, stretch

GRAPHS = [("-n 1500 -s 0.0002", 0.72), ("-n 40 -s 0.01", 0.72), ("-n 240 -s 0.0005 -t 12", 0.74),
          ("-n 300 -s 0.001 -w 4", 0.72)]


class GoalTest(unittest.TestCase):
    def test_a_deadline_is_a_share_of_the_true_time(self):
        for graph, _ in GRAPHS:
            for index, run in enumerate(host().workload(f"{graph} -d 1.1 -r 3")):
                with self.subTest(graph=graph, run=index):
                    self.assertLess(stretch(run), 1.15)
                    self.assertLess(energy_share(run), 0.95)

    def test_a_budget_is_a_share_of_the_true_energy(self):
        for graph, most in GRAPHS:
            for index, run in enumerate(host().workload(f"{graph} -e 0.7 -r 3")):
                with self.subTest(graph=graph, run=index):
                    if "-w" not in graph:  # where a task can wait, it may also take longer
                        self.assertLess(stretch(run), 1.35)
                    self.assertLess(energy_share(run), most)

    def test_shares_hold_on_every_variant(self):
        for options in ["pstate", "arm", "shared_policy", "shared_clock listed_clock neighbour",
                        "switch_seconds=0.0005", "wake_seconds=0.00005 wake_watts=1", "little=0.5",
                        "second_top_mhz=3256", "min_mhz=2200"]:
            with self.subTest(options):
                by_time, = host(options).workload("-n 100 -s 0.002 -d 1.1")
                by_energy, = host(options).workload("-n 100 -s 0.002 -e 0.7")
                self.assertTrue(1.03 < stretch(by_time) < 1.15, stretch(by_time))
                self.assertTrue(0.6 < energy_share(by_energy) < 0.72, energy_share(by_energy))

    def test_a_share_holds_whatever_the_tasks_draw_beside_the_model(self):
        with tempfile.TemporaryDirectory() as folder:
            machine = Path(folder, "machine.json")
            machine.write_text(json.dumps({
                "format": "joulebound-machine", "version": 1,
                "power_law": {"watts": 2, "alpha": 3, "min_speed": 0.25}}))
            run, = host().workload("-n 100 -s 0.002 -e 0.7", ["-m", machine])
        self.assertEqual(run["source"], "rapl")
        self.assertTrue(0.6 < energy_share(run) < 0.72, energy_share(run))
        self.assertAlmostEqual(run["full_speed_joules"], 6 * 0.2, delta=0.15)

    def test_a_floor_that_rules_a_budget_out_is_known_in_advance(self):
        outcome = host("min_mhz=2400").run(host().folder / "workload", "-e", 0.5)
        self.assertEqual(outcome.status, 1)
        self.assertIn("the least energy that can be reached is 0.05625 J", outcome.stderr)
        self.assertIn("56.25% of full speed's, and the goal is 50%", outcome.stderr)

    def test_a_deadline_allows_for_a_boost_that_is_not_listed(self):
        run, = host("boost=1.3").workload("-n 60 -s 0.005 -d 1.1")
        self.assertTrue(1.03 < stretch(run) < 1.15, stretch(run))


if __name__ == "__main__":
    unittest.main()
