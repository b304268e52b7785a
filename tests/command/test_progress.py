import json
import os
import pty
import signal
import subprocess
import unittest

from harness import CommandTest, graph_of


class Progress(CommandTest):
    def test_ctrl_c_on_a_terminal_keeps_the_best_plan(self):
        # No schedule of these reaches the bound, so the search would go on for hours.
        tasks = [{"id": str(k), "seconds": 1.1 + k / 7} for k in range(20)]
        edges = [{"from": "0", "to": str(k), "delay": 9.5} for k in range(1, 20)]
        self.write("g.json", graph_of(tasks, edges))
        terminal, child_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        line = "plan g.json --cores 5 --effort 1e6 -o p.json"
        with subprocess.Popen(
                [os.environ["JOULEBOUND"], *line.split()], cwd=self.folder, stderr=child_end,
                stdout=subprocess.DEVNULL,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            os.close(child_end)
            shown = b""
            while b"Ctrl-C keeps the best" not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
        self.assertEqual(process.returncode, 0)
        notes = json.loads((self.folder / "p.json").read_text())["notes"]
        self.assertIn("planning was interrupted; this is the best plan so far", notes)
        self.call("check g.json p.json")


if __name__ == "__main__":
    unittest.main(verbosity=2)
