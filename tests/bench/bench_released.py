#!/usr/bin/env python3
"""Trials through `run`, against release 1.0.0. Usage: bench_released.py OURS RELEASED."""

import contextlib
import os
import resource
import sqlite3
import subprocess
import sys
import tempfile

# The flags of `run`, its trials, and how many times as fast it should be.
RACES = [
    ("--model partite --choices 3 --buckets 1302 --keys 1024", 20000, 2.5),
    ("--choices 3 --buckets 1024 --load 0.89 --measure stash", 40000, 1.5),
    ("--slots 4 --buckets 1024 --load 0.95 --measure stash", 8000, 1.5),
    ("--hash xxh3 --buckets 1e4 --load 0.45 --measure stash", 10000, 4),
    ("--buckets 1e4 --load 0.45 --measure cores", 10000, 2),
]


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(program, flags, trials):
    """Returns the processor time of a run, its keys per trial, and all that it counted."""
    with tempfile.TemporaryDirectory() as folder:
        path, start = os.path.join(folder, "runs.db"), children_seconds()
        subprocess.run([program, "run", "--db", path, "--threads", "1", "--trials", str(trials),
                        *flags.split()], check=True, capture_output=True)
        seconds = children_seconds() - start
        with contextlib.closing(sqlite3.connect(path)) as database:
            (keys,) = database.execute("SELECT keys FROM runs").fetchone()
            return seconds, keys, set(database.execute("SELECT * FROM counts"))


def main():
    programs = sys.argv[1:3]
    for flags, trials, target in RACES:
        rounds = [[(run(program, flags, trials), run(program, flags, 1)) for program in programs]
                  for _ in range(5)]
        (_, keys, our_counts), (_, _, released_counts) = (whole for whole, _ in rounds[0])
        if not released_counts or not released_counts <= our_counts:
            sys.exit("benchmark failed: the counts differ for " + flags)
        # A run of one trial is all start-up, which is left out on both sides.
        ours, released = (
            min(whole[0] for whole, _ in side) - min(start[0] for _, start in side)
            for side in zip(*rounds))
        scale, ratio = 1e9 / (trials * keys), released / ours
        print(f"{flags}, ns per key: ours {scale * ours:.1f}, 1.0.0 {scale * released:.1f}")
        print(f"  {'times as fast as 1.0.0':58} {ratio:8.2f}  "
              f"(at least {target}: {'met' if ratio >= target else 'MISSED'})", flush=True)


if __name__ == "__main__":
    main()
