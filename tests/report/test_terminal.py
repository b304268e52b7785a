import contextlib
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios
import unittest

from drawings import failed_run, known_plan, large_plan
from harness import CommandTest, graph_of

COLOUR = re.compile("\x1b\\[[0-9;]*m")


class Terminal(CommandTest):
    def on_terminal(self, line, columns=80, **settings):
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        unset = {"NO_COLOR", "COLORTERM", "COLUMNS", "LC_ALL", "LC_CTYPE"}
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment |= {"TERM": "xterm-256color", "LANG": "C.UTF-8"} | settings
        shown = b""
        with subprocess.Popen([os.environ["JOULEBOUND"], *line.split()], cwd=self.folder,
                              env=environment, stdout=theirs) as process, \
                open(ours, "rb", 0) as screen:
            os.close(theirs)
            with contextlib.suppress(OSError):  # how a terminal ends
                while part := screen.read(4096):
                    shown += part
        self.assertEqual(process.returncode, 0)
        return shown.decode().replace("\r\n", "\n")

    def test_a_known_plan_and_run_in_a_pipe(self):
        self.write("p.json", known_plan())
        self.write("r.json", failed_run())
        narrow = os.environ | {"COLUMNS": "23", "TERM": "xterm-256color", "LANG": "C.UTF-8"}
        self.assertIn("0 ##########.....#####\n1 ..|..5555555555.....\n",
                      self.call("report p.json", env=narrow))
        self.assertIn("1 ....|...55555555555X\n", self.call("report r.json", env=narrow))

    def test_every_command_shows_a_timeline_and_a_comparison(self):
        for line, count in [("plan", 1), ("simulate", 2), ("run --dvfs emulate", 2)]:
            shown = self.on_terminal(f"{line} g.json --cores 2 --energy 70%")
            self.assertRegex(shown, "\n0 .*\x1b\\[38;5;\\d+m[\u2581-\u2587]")
            self.assertEqual(len(re.findall(r"% energy and \w+ [\d.]+% time", shown)), count)
            self.assertEqual(shown.count("Lower bound"), count)

    def test_what_a_terminal_cannot_show_is_left_out(self):
        self.write("é.json", known_plan())
        for settings, has_colour, is_ascii in [
                ({"NO_COLOR": "1"}, False, False), ({"NO_COLOR": ""}, True, False),
                ({"TERM": "linux"}, True, False), ({"LC_ALL": "C"}, True, True),
                ({"LANG": "de_DE.ISO-8859-1"}, True, True)]:
            shown = self.on_terminal("report é.json", **settings)
            self.assertEqual(("\x1b" in shown, shown.isascii()), (has_colour, is_ascii), settings)
        self.assertNotRegex(self.on_terminal("report é.json", TERM="dumb"), "[\x1b\u2581-\u2587]")

    def test_any_number_of_cores_fits_any_width(self):
        for cores in [1, 16, 17, 1000]:
            self.write("p.json", large_plan(3000, cores))
            for columns in [20, 80, 500]:
                shown = COLOUR.sub("", self.on_terminal("report p.json", columns))
                lines = shown.split("Planned (modelled)\n")[1].splitlines()
                self.assertLess(max(map(len, lines)), columns)
                self.assertLessEqual(len(lines), 19)
                self.assertRegex(shown, f"\\b{cores - 1} [\u2581-\u2587]")
        self.assertIn("999 ", self.on_terminal("report p.json", 1))

    def test_an_empty_graph_has_no_timeline(self):
        self.write("g.json", graph_of([]))
        self.assertNotIn("Speed by core", self.call("plan g.json --cores 2"))

    def test_notes_stay_text(self):
        self.write("r.json", failed_run() | {"cause": "\x1b]0;title\x07"})
        self.assertIn("\\u001b]0;title\\u0007", self.on_terminal("report r.json"))


if __name__ == "__main__":
    unittest.main()
