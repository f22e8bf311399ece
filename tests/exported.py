"""What the tests of exported tables and reports share."""

import csv

RISKY_NAME = "=1+1 <script>alert(1)</script>"


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
