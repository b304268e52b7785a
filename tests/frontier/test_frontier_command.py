import json
import unittest

from harness import CommandTest


class Frontier(CommandTest):
    def test_the_file_has_rising_energy_and_falling_time(self):
        table = self.call("frontier g.json --cores 2 --points 7 -o f.json")
        self.assertIn("modelled", table)
        frontier = json.loads((self.folder / "f.json").read_text())
        self.assertEqual((frontier["format"], frontier["version"]), ("joulebound-frontier", 1))
        points = frontier["points"]
        self.assertEqual(len(points), 7)
        for cheaper, faster in zip(points, points[1:]):
            self.assertLess(cheaper["energy"], faster["energy"])
            self.assertGreater(cheaper["makespan"], faster["makespan"])
            self.assertLessEqual(cheaper["lower_bound"], cheaper["makespan"])
        self.assertAlmostEqual(points[-1]["makespan"], self.plan()["makespan"])

    def test_bad_requests(self):
        self.call("frontier g.json --points 0", 2, "--points")
        self.call("frontier g.json --points 1", 2, "from 2")
        self.call("frontier g.json --energy 1uJ", 3, "least energy")


if __name__ == "__main__":
    unittest.main(verbosity=2)
