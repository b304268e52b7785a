"""Prints the totals of a meson test log, counting each case inside a test program."""

import json
import re
import sys
from collections import Counter

CMOCKA_CASE = re.compile(r"^\[ +(OK|FAILED|SKIPPED) +\] ", re.MULTILINE)
UNITTEST_CASE = re.compile(r" \.\.\. (ok|FAIL|ERROR|skipped)\b")
OUTCOMES = {"OK": "passed", "ok": "passed", "SKIP": "skipped", "SKIPPED": "skipped",
            "skipped": "skipped"}


def count_cases(result: str, stdout: str, stderr: str) -> Counter[str]:
    words = CMOCKA_CASE.findall(stdout) + UNITTEST_CASE.findall(stderr)
    cases = Counter(OUTCOMES.get(word, "failed") for word in words)
    outcome = OUTCOMES.get(result, "failed")
    # A program may have no cases, or crash after all that it reported has passed.
    if not cases or (outcome == "failed" and not cases["failed"]):
        cases[outcome] += 1
    return cases


def main(path: str) -> None:
    totals: Counter[str] = Counter()
    with open(path, encoding="utf-8") as log:
        for test in map(json.loads, log):
            totals += count_cases(test["result"], test.get("stdout") or "", test.get("stderr") or "")
    print(f"{totals['passed']} passed, {totals['failed']} failed, {totals['skipped']} skipped")


if __name__ == "__main__":
    main(sys.argv[1])
