#!/usr/bin/env python3
"""Prints each run's chance of needing more than s keys in the stash, with the standard library.

Usage: database-from-python.py [DATABASE]
"""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path


def stash_tail(database: sqlite3.Connection, run: int) -> dict[int, int]:
    """For each s, the trials that needed a larger stash."""
    counts: dict[int, int] = dict(
        database.execute("SELECT stash, trials FROM stash_distribution WHERE run_id = ?", (run,))
    )
    return {
        s: sum(trials for stash, trials in counts.items() if stash > s)
        for s in range(max(counts, default=0))
    }


def main(path: str = "cuckoolab.db") -> None:
    address = Path(path).resolve().as_uri() + "?mode=ro"
    with closing(sqlite3.connect(address, uri=True, timeout=60)) as database:
        for run, recipe, trials in database.execute("SELECT id, recipe, trials FROM runs"):
            print(recipe)
            for s, above in stash_tail(database, run).items():
                print(f"  stash > {s}: {above} of {trials} trials, measured {above / trials:.3g}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
