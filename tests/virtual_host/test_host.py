"""The virtual host itself, against figures worked out by hand."""

import sys
import unittest

from hosting import host, stretch, total

WORK = "-n 20 -s 0.005 -k -f"


class HostTest(unittest.TestCase):
    def assert_near(self, actual, expected, share=0.02):
        self.assertAlmostEqual(actual, expected, delta=share * expected)

    def test_pace_and_meter_follow_the_frequency(self):
        for options, slowdown, watts in [("", 1, 6), ("max_mhz=1600", 2, 6 / 8),
                                         ("max_mhz=1600 alpha=2 watts=10", 2, 10 / 4),
                                         ("pstate max_perf_pct=25", 4, 6 / 64),
                                         ("max_mhz=1600 boost=1.25", 2.5, 6 / 2.5**3)]:
            with self.subTest(options):
                run, = host(f"idle_watts=0.001 {options}").workload(WORK)
                self.assert_near(stretch(run), slowdown)
                self.assert_near(run["true_joules"], 0.1 * slowdown * watts, 0.1)

    def test_a_little_core_is_slower(self):
        run, = host("little=0.5").workload(WORK.replace("-f", "-f -c 1"))
        self.assert_near(stretch(run), 1)
        outcome = host("little=0.5").run("env", "JOULEBOUND_CORE_KIND=2",
                                         host().folder / "workload", *WORK.split())
        self.assertGreater(outcome.totals["busy_seconds"], 0.2)

    def test_waking_costs_power_once_for_all_cores(self):
        run, = host("wake_watts=60 idle_watts=0.001").workload(f"{WORK} -c 1")
        self.assert_near(run["true_joules"], 66 * total(run, "true_seconds"), 0.1)

    def test_an_unchanged_program_is_slowed(self):
        totals = host("max_mhz=800").run(sys.executable, "-c", "sum(range(2000000))").totals
        self.assert_near(totals["busy_seconds"], 4 * totals["work_seconds"])


if __name__ == "__main__":
    unittest.main()
