"""calibrate and doctor, against the true law of the virtual host in tests/virtual_host/clocks.c."""

import json
import os
import re
import subprocess
import sys
import unittest
from typing import Any

SKIPPED = 77
TOP_WATTS = 6
SENSOR = "JOULEBOUND_METER=hwmon:ina226/VDD_CPU"
Json = dict[str, Any]
Result = subprocess.CompletedProcess[str]


def on_host(options: str, script: str) -> Result:
    """In the script, $JOULEBOUND is the command."""
    return subprocess.run([os.environ["VIRTUAL_HOST"], *options.split(), "--", "sh", "-c", script],
                          capture_output=True, encoding="utf-8", check=False)


class CalibrateTest(unittest.TestCase):
    said = ""

    def calibrate(self, options: str, seconds: int, before: str = "") -> Json:
        result = on_host(f"charge_waits {options}",
                         f'{before} "$JOULEBOUND" calibrate --duration {seconds} -o -')
        self.said = result.stderr
        self.assertEqual(result.returncode, 0, self.said)
        machine: Json = json.loads(result.stdout)
        self.assertEqual(machine["version"], 1)
        return machine

    def assert_near(self, actual: float, expected: float, share: float) -> None:
        self.assertAlmostEqual(actual, expected, delta=share * expected, msg=self.said)

    def test_the_baseline_is_the_intercept_and_decides_the_saving(self) -> None:
        machine = self.calibrate("top_mhz=1400 idle_watts=1 wake_watts=3", 2)
        self.assertRegex(self.said, r"slower saves about .*\(modelled for .*\)\nvirtual-host")
        self.assertNotIn("share a voltage", self.said)
        self.assert_near(machine["idle_watts"], 4, 0.15)
        for level in machine["levels"]:
            share = level["mhz"] / 1400
            self.assert_near(level["speed"], share, 0.2)
            self.assert_near(machine["idle_watts"] + 2 * level["watts"],
                             4 + 2 * TOP_WATTS * share**3, 0.1)

    def test_turbo_is_measured_as_sustained(self) -> None:
        machine = self.calibrate("top_mhz=1000 boost=2 boost_seconds=0.5 sustained_boost=1.25", 2)
        self.assertIn("too short to see turbo settle", self.said)
        self.assertIn("under lasting load the top speed fell", self.said)
        self.assert_near(machine["levels"][0]["speed"], 800 / 1250, 0.25)
        self.assert_near(machine["levels"][-1]["watts"], TOP_WATTS * (1.25 / 2)**3, 0.15)

    def test_clusters_with_different_tops_get_the_levels_that_both_have(self) -> None:
        for first, second in [(1250, 1300), (1300, 1250)]:
            machine = self.calibrate(f"arm top_mhz={first} second_top_mhz={second}", 1)
            self.assertLessEqual({level["mhz"] for level in machine["levels"]}, {800, 1000, 1200})
            self.assertNotIn("too few good samples", self.said)

    def test_a_shared_voltage_joins_the_domains(self) -> None:
        machine = self.calibrate("top_mhz=1400 shared_voltage", 2)
        self.assertIn("the cores share a voltage", self.said)
        self.assertEqual(machine["domains"], [[0, 1]])

    def test_domains_are_not_inherited_from_the_last_calibration(self) -> None:
        old = json.dumps({"format": "joulebound-machine", "version": 1, "cores": 2,
                          "domains": [[0, 1]], "levels": [{"mhz": 800, "watts": 1}]})
        machine = self.calibrate("top_mhz=2400 pstate alpha=1", 1,
                                 f"echo '{old}' >/run/old; JOULEBOUND_MACHINE=/run/old")
        self.assertNotEqual(machine.get("domains"), [[0, 1]])

    def test_one_core_has_the_sleeping_baseline(self) -> None:
        machine = self.calibrate("top_mhz=1000 idle_watts=20", 1, "taskset -c 0")
        self.assertIn("one core gives no intercept", self.said)
        self.assert_near(machine["idle_watts"], 20, 0.1)
        self.assertIn("slowing down saves nothing here", self.said)

    def test_a_slow_sensor_gets_the_time_that_it_needs(self) -> None:
        result = on_host("sensor_seconds=1", f'{SENSOR} "$JOULEBOUND" calibrate --duration 60')
        self.assertEqual(result.returncode, 2)
        self.assertRegex(result.stderr, r"needs 12.5 s; give --duration \d+ or more")
        self.assertNotIn("calibrating", result.stderr)
        self.calibrate("top_mhz=1000 sensor_seconds=0.002", 1, SENSOR)
        self.assertNotIn("too slow", self.said)


class DoctorTest(unittest.TestCase):
    def doctor(self, options: str, before: str = "") -> str:
        result = on_host(options, f'{before} "$JOULEBOUND" doctor')
        self.assertEqual(result.returncode, 0, result.stderr)
        return re.sub(r"\s+", " ", result.stdout)

    def test_limits_are_named(self) -> None:
        self.assertNotRegex(self.doctor("pstate"), "capped|held up|Warning the|does not show")
        floor = "echo 50 >/sys/devices/system/cpu/intel_pstate/min_perf_pct;"
        self.assertRegex(self.doctor("pstate max_perf_pct=75", floor),
                         "1600 to 2400 MHz.* capped by intel_pstate/max_perf_pct.* 3200 MHz "
                         "held up by intel_pstate/min_perf_pct")
        self.assertRegex(self.doctor("min_mhz=1200 max_mhz=2000"),
                         "capped by scaling_max_freq.* held up by scaling_min_freq")

    def test_unseen_speeds_are_named(self) -> None:
        self.assertIn("cpufreq-dt does not show", self.doctor("arm"))
        self.assertIn("full speed is turbo", self.doctor("boost=1.2"))

    def test_only_the_workers_cores_are_surveyed(self) -> None:
        model = json.dumps({"format": "joulebound-machine", "version": 1, "cores": 1,
                            "levels": [{"mhz": 800, "watts": 1}]})
        self.assertIn("1 policy from CPU 0",
                      self.doctor("", f"echo '{model}' >/run/m; JOULEBOUND_MACHINE=/run/m"))

    def test_a_meter_that_runs_would_not_trust_is_named(self) -> None:
        self.assertIn("too slow for a run of under 20 s", self.doctor("sensor_seconds=2", SENSOR))
        self.assertRegex(self.doctor("sensor_seconds=0.02", SENSOR), "W measured.* too slow")
        said = self.doctor("memory_watts=2 freeze_at=1e-9")
        self.assertRegex(said, "counter .* did not move")
        self.assertNotIn("W measured", said)


if __name__ == "__main__":
    if on_host("", "true").returncode == SKIPPED:
        sys.exit(SKIPPED)
    unittest.main()
