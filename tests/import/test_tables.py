"""Machines as CSV tables."""

import json
import unittest

from importing import ImportTest, sample

LEVELS = [(903, 0.2434), (1421, 0.5002), (2362, 1.572)]


class TableTest(ImportTest):
    def machine(self, content, options="", says=""):
        self.write("m", content)
        return json.loads(self.call(f"machines m --json {options}", 0, says))

    def levels(self, *arguments, **options):
        levels = self.machine(*arguments, **options)["levels"]
        return [(level["mhz"], level["watts"]) for level in levels]

    def test_spreadsheets_save_the_same_table_in_many_ways(self):
        clean = sample("levels.csv")
        for content in [
            clean, sample("spreadsheet.csv"), sample("spreadsheet.csv").encode("cp1252"),
            clean.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
            clean.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
            clean.replace(",", "   ").upper(), clean.replace("\n", ",,\r"),
            '"Power, W","Clock speed"\n"1,572",2362\n"0,2434",903\n\n"0,5002",1421',
            'freq_khz,power_uw,W/GHz\n903000,243400,1\n"1,421,000",500200,1\n2362000,1572000,1',
            "Frequency,Power\n(GHz),mW\n0.903,243.4\n1.421,500.2\n2.362,1572\n",
            "Frequency;Power\n903 MHz;243,4 mW\n1\u00a0421 MHz;0,5002 W\n2,362 GHz;1,572 W\n",
        ]:
            self.assertEqual(self.levels(content), LEVELS, content)
        self.assertEqual(self.levels(clean.split("\n", 1)[1], says="no headings"), LEVELS)

    def test_other_columns_describe_the_machine(self):
        machine = self.machine("MHz,W above idle,Speed,Idle W,Cores\n900,1,60%,1.4,4\n1800,3,1,,\n")
        self.assertEqual((machine["cores"], machine["idle_watts"]), (4, 1.4))
        self.assertEqual([level["speed"] for level in machine["levels"]], [0.6, 1])
        self.assertEqual(self.plan("--machine m")["machine"]["levels"], machine["levels"])

    def test_an_option_settles_what_the_table_leaves_open(self):
        table = "MHz;W\n900;1,250\n"
        self.assertEqual(self.levels(table, "--decimal comma"), [(900, 1.25)])
        self.assertEqual(self.levels(table, "--decimal point"), [(900, 1250)])

    def test_faults_are_named(self):
        for content, words in [
            ("MHz;W\n900;1,250\n", 'line 2: watts "1,250" is ambiguous'),
            ("MHz;W\n1.800;2\n", 'mhz "1.800" is ambiguous'),
            ("MHz,W\n900,0,24\n", "put a decimal comma in quotes"),
            ("MHz,mean W,peak W\n900,1,2\n", 'both "mean W" and "peak W"'),
            ("MHz,W\n900,1\n1000,\n", "line 3: the cell for watts is empty"),
            ("MHz,W\n900,1\nTotal,1\n", 'line 3: mhz: expected a number, not "Total"'),
            ("MHz,W\n900,-1\n", "must not be negative"),
            ("MHz,W,idle W\n900,1,2\n950,2,3\n", "differs by row"),
            ('MHz,W\n900,"1\n', "a quote is never closed"),
            ("MHz,volts\n900,1\n", "a column of watts"),
            (b"PK\x03\x04\0\0\xff", "save it as CSV"),
            ("MHz,W\n" + "900,1\n" * 200000, "limit of 1 MiB"),
        ]:
            self.write("m", content)
            self.call("plan g.json --machine m", 2, words)


if __name__ == "__main__":
    unittest.main(verbosity=2)
