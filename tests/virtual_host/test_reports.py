"""What a report says, against what happened on the virtual host."""

import json
import statistics
import tempfile
import unittest
from pathlib import Path

from hosting import energy_share, host, stretch

POLICY = "/sys/devices/system/cpu/cpu0/cpufreq"
AWAIT = 'await() { for k in $(seq 2000); do grep -q "$@" && return; sleep 0.005; done; exit 1; }'
LEVELS = [{"mhz": mhz, "watts": 6 * (mhz / 3200) ** 3} for mhz in range(800, 3201, 400)]


def true_mhz(task, top=3200):
    return top * task["work"] / task["true_seconds"]


class ReportTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def machine(self, **keys):
        path = self.folder / "machine.json"
        keys = {"format": "joulebound-machine", "version": 1, "levels": LEVELS, **keys}
        path.write_text(json.dumps(keys))
        return ["-m", path]

    def assert_true_speeds(self, run, top_mhz=3200):
        for key, scale in ("mhz", 1), ("speed", top_mhz):
            errors = [abs(scale * task[key] / true_mhz(task) - 1) for task in run["tasks"]]
            self.assertLess(statistics.median(errors), 0.02, key)

    def test_speeds_are_those_that_were_set(self):
        for options, top in [("", 3200), ("pstate", 3200), ("shared_policy", 3200),
                             ("max_mhz=2000", 2000), ("min_mhz=2600", 3200),
                             ("pstate max_perf_pct=50", 1600), ("pstate min_mhz=1000 max_mhz=1300", 1300)]:
            for costs in "", "-k":
                with self.subTest(options=options, costs=costs):
                    run, = host(options).workload(f"-n 20 -s 0.005 -e 0.75 {costs}")
                    self.assert_true_speeds(run, top)
                    tasks_joules = sum(6 * (true_mhz(task, top) / 3200) ** 3 * task["true_seconds"]
                                       for task in run["tasks"])
                    self.assertLess(0.98 * tasks_joules, run["measured_joules"])
                    self.assertLess(run["measured_joules"], 1.001 * run["true_joules"])

    def test_one_allowed_level_is_all_that_is_planned(self):
        for options in "min_mhz=2000 max_mhz=2000", "pstate min_mhz=2000 max_mhz=2000":
            for model in [], self.machine():
                with self.subTest(options=options, model=model):
                    run, = host(options).workload("-n 10 -s 0.005 -d 2", model)
                    self.assert_true_speeds(run, 2000)
                    self.assertAlmostEqual(run["joules"] / run["full_speed_joules"], 1)

    def test_a_calibrated_model_is_cut_to_the_limits(self):
        run, = host("min_mhz=1600 max_mhz=2600").workload("-n 20 -s 0.005 -e 0.5", self.machine())
        self.assert_true_speeds(run, 2600)
        self.assertNotIn("limited", run["notes"])

    def test_max_perf_pct_is_never_defeated(self):
        run, = host("pstate max_perf_pct=50").workload("-n 20 -s 0.002")
        self.assertLess(max(true_mhz(task) for task in run["tasks"]), 1.02 * 1600)

    def test_the_saving_is_against_full_speed_on_the_true_costs(self):
        run, = host().workload("-n 100 -s 0.003 -e 0.6")
        self.assertAlmostEqual(run["joules"] / run["full_speed_joules"], energy_share(run), delta=0.03)
        self.assertAlmostEqual(run["seconds"] / run["full_speed_seconds"], stretch(run), delta=0.08)

    def test_every_cpu_on_a_workers_clock_is_held(self):
        for options, cores, model in [
                ("shared_clock listed_clock neighbour", 2, []),
                ("shared_clock listed_clock", 1, []),
                ("shared_clock", 1, self.machine(cores=2, domains=[[0, 1]]))]:
            with self.subTest(options):
                run, = host(options).workload(f"-n 14 -s 0.005 -e 0.5 -c {cores}", model)
                self.assert_true_speeds(run)
                self.assertGreater(stretch(run), 1.3)
        run, = host("shared_clock neighbour").workload(
            "-n 14 -s 0.005 -e 0.5", self.machine(cores=3, domains=[[0, 1, 2]]))
        self.assert_true_speeds(run)

    def test_a_cpu_that_cannot_be_held_is_named(self):
        run, = host().workload("-n 9", self.machine(cores=8, domains=[[1, 7]]))
        self.assertIn("core 7 of the machine shares a worker's clock, but cannot be held", run["notes"])

    def test_a_hidden_shared_clock_is_noticed(self):
        for graph in "-n 4 -s 0.04 -k -e 0.25", "-n 60 -s 0.004 -e 0.6":
            run, = host("shared_clock").workload(f"{graph} -c 1")
            self.assertIn("ran at 3200 MHz when asked for", run["notes"])
            self.assertEqual((run["met"], run["full_speed_joules"]), (0, None))

    def test_a_cap_set_during_a_run_is_followed(self):
        script = f"""
            {AWAIT}
            "$0" -n 120 -s 0.005 -e 0.7 -c 1 &
            await '^2' {POLICY}/scaling_setspeed
            echo 1600000 >{POLICY}/scaling_max_freq
            wait"""
        run = json.loads(host().run("sh", "-c", script, host().folder / "workload").stdout)
        self.assertIn("limited to 800 to 1600 MHz", run["notes"])
        self.assertEqual(run["tasks"][-1]["mhz"], 1600)

    def test_a_model_that_the_meter_contradicts_is_in_doubt(self):
        run, = host("watts=24").workload("-n 20 -s 0.005 -e 0.7", self.machine())
        self.assertIn("times the model's joules", run["notes"])

    def test_a_speed_that_cannot_be_seen_is_said_to_be_so(self):
        for options, words in [("boost=1.25", "full speed is turbo"), ("arm", "does not show")]:
            self.assertIn(words, host(options).workload("-n 9 -d 1.1")[0]["notes"])
        notes = host().workload("-n 9 -d 1.1")[0]["notes"]
        self.assertFalse("turbo" in notes or "does not show" in notes, notes)

    def test_a_bad_meter_neither_steers_nor_judges(self):
        """Work of 1.2 s at 6 W, on half the energy: 0.85 s on each core, at 0.707."""
        for options, words in [("reset_at=0.6", "package-0 was reset"), ("jump_at=0.6", "jumped"),
                               ("freeze_at=0.6 memory_watts=0.01", "package-0 "),
                               ("sensor_seconds=3", "too slow")]:
            with self.subTest(options):
                meter = "hwmon:ina226" if "sensor" in options else "rapl"
                run, = host(options).workload("-n 120 -s 0.01 -k -j 3.6", self.machine(meter=meter))
                self.assertEqual((run["source"], run["measured_joules"]), ("model", None))
                self.assertIn(words, run["notes"])
                self.assertTrue(0.12 < energy_share(run) < 0.52, energy_share(run))

    def test_a_quick_sensor_counts(self):
        run, = host("sensor_seconds=0.01 charge_waits").workload(
            "-n 100 -s 0.005 -k -j 2", self.machine(meter="hwmon:ina226"))
        self.assertEqual(run["source"], "hwmon")
        self.assertAlmostEqual(run["joules"] / run["true_joules"], 1, delta=0.15)

    def test_a_stop_gives_the_settings_back_and_is_not_charged(self):
        script = f"""
            {AWAIT}
            "$0" -n 100 -s 0.005 -e 0.5 -m "$1" &
            await '^[12]' {POLICY}/$2
            kill -STOP $!
            await $3 {POLICY}/$4
            sleep 0.5
            kill -CONT $!
            wait $! && grep -q $3 {POLICY}/$4"""
        for options, *files in [("", "scaling_setspeed", "schedutil", "scaling_governor"),
                                ("pstate", "scaling_max_freq", "^3200000", "scaling_max_freq")]:
            with self.subTest(options):
                outcome = host(f"idle_watts=10 {options}").run(
                    "sh", "-c", script, host().folder / "workload", self.machine()[1], *files)
                self.assertEqual(outcome.status, 0, outcome.stderr)
                run = json.loads(outcome.stdout)
                self.assertGreater(run["suspended_seconds"], 0.45)
                self.assertAlmostEqual(run["seconds"] + run["suspended_seconds"],
                                       run["true_seconds"], delta=0.1)
                self.assertAlmostEqual(run["joules"], run["true_joules"] - 10 * run["suspended_seconds"],
                                       delta=1.5)
                self.assertLess(run["modelled_joules"], 0.6 * 2 * 6 * run["seconds"])
                self.assert_true_speeds(run)
                # For a moment after the stop, tasks go at the speed that the host chose.
                self.assertLess(energy_share(run), 0.65)
                self.assertNotIn("another program", run["notes"])
                self.assertNotIn("did not take effect", run["notes"])

    def test_a_cap_set_during_a_stop_outlives_the_process(self):
        script = f"""
            {AWAIT}
            "$0" -n 400 -s 0.005 -e 0.5 &
            await '^[12]' {POLICY}/scaling_max_freq
            kill -STOP $!
            await ^3200000 {POLICY}/scaling_max_freq
            sleep 0.2
            echo 2000000 >{POLICY}/scaling_max_freq
            kill -KILL $!
            sleep 0.5
            head -1 {POLICY}/scaling_max_freq"""
        outcome = host("pstate").run("sh", "-c", script, host().folder / "workload")
        self.assertEqual(outcome.stdout, "2000000\n", outcome.stderr)


if __name__ == "__main__":
    unittest.main()
