#!/usr/bin/env python3
"""How long the table of accepted schedules takes, and the usual sweep."""

import sys
from pathlib import Path

from measure import PROGRAMS, measure, target

TABLE = Path(__file__).resolve().parents[1] / "examples/figures/schedules-table.cset"


def main() -> int:
    table = measure(PROGRAMS / "cset", TABLE)
    print(f"six lists on five scenarios  {table}")
    print(f"every list, 2 × 1 × 3        {measure(PROGRAMS / 'cset', 'schedules', repeat=1)}")
    return 0 if target("seconds for the table", table.wall, most=1) else 1


if __name__ == "__main__":
    sys.exit(main())
