#!/usr/bin/env python3
"""The waits that users see, in whole commands: sweeps of runs, reports, and a mid-sized graph."""

import os
import subprocess
import sys
import tempfile
import time

PROGRAM = os.path.abspath(sys.argv[1])

# Each gives 1,000 runs.
SWEEPS = {
    "seeds": "--buckets 1000 --load 0.45 --seed 1:1000",
    "100 buckets": "--buckets 100:119 --keys 11:60",
    "1e3 buckets": "--buckets 1000 --keys 1:1000",
    "1e4 buckets": "--buckets 1e4 --keys 10:10000:10",
}
MIXED = [
    "--buckets 100,300,1000,3000,1e4 --load 0.30:0.59:0.01 --seed 1:2",
    "--choices 3,4 --buckets 300,1000,3000 --load 0.70:0.99:0.01 --measure stash,components,cores",
    "--choices 3 --buckets 300,1000,3000 --load 0.60:0.99:0.01 --goal peel",
    "--slots 2,4 --buckets 200,2000 --load 0.70:0.99:0.01 --measure stash",
    "--choices 3 --buckets 300,1000 --load 0.70:0.99:0.01 --measure xorsat",
    "--choices 2,3 --buckets 1000,3000 --load 0.02:0.50:0.02 --measure insert",
    "--choices 2.5,3,3.5,4,5 --buckets 1000,3000 --load 0.5 --seed 1:4 --measure capacity",
    "--model directed,distinct --buckets 500 --load 0.21:0.60:0.01",
]


def timed(words):
    """The elapsed time and the processor time of one command."""
    start, before = time.perf_counter(), os.times()
    subprocess.run([PROGRAM, *words.split()], check=True, capture_output=True)
    after = os.times()
    return (time.perf_counter() - start,
            after.children_user + after.children_system
            - before.children_user - before.children_system)


def run(words, database="runs.db"):
    if os.path.exists(database):
        os.remove(database)
    return timed(f"run --db {database} {words}")


def judge(what, value, target, is_met):
    print(f"  {what:58} {value:8.2f}  ({target}: {'met' if is_met else 'MISSED'})", flush=True)


def judge_wait(what, times):
    judge(f"{what} ({times[1]:.1f} s of processor)", times[0], "at most 10", times[0] <= 10)


def main():
    cores = len(os.sched_getaffinity(0))
    print(f"Waits, in seconds, on {cores} processors")
    model = "--buckets 1000 --load 0.45"
    swept = min(run(f"{model} --seed 1:30 --trials 100")[0] for _ in range(5))
    whole = min(run(f"{model} --trials 3000")[0] for _ in range(5))
    judge(f"30 seeds ({swept:.2f} s), less their trials in one run", swept - whole,
          "at most 0.3", swept - whole <= 0.3)

    elapsed, busy = run("--buckets 1e7 --load 0.30:0.49:0.01 --trials 1")
    least = 0.8 * min(cores, 10)
    judge("processors at work on 20 single large trials", busy / elapsed, f"at least {least:g}",
          busy / elapsed >= least)

    small, large = (min(timed(f"analyze --buckets {1.4 * keys:.0f} --keys {keys}")[0]
                        for _ in range(5)) for keys in (10**5, 10**6))
    judge("analyze of 1e5 keys, over that of 1e6", small / large, "at most 1", small <= large)

    print("1,000 runs of 10 trials")
    for choices in (2, 3):
        for measures in ("stash,components", "cores"):
            for index, (name, sweep) in enumerate(SWEEPS.items()):
                judge_wait(f"{name}, d = {choices}, {measures.split(',')[0]}",
                           run(f"{sweep} --choices {choices} --measure {measures} --trials 10",
                               f"{choices}-{measures}-{index}.db"))

    print("A report on 1,000 runs")
    for sweep in MIXED:
        timed(f"run --db mixed.db --trials 20 {sweep}")
    for name, database in (("seeds of one model", "2-stash,components-0"),
                           ("one sweep, d = 2", "2-stash,components-2"),
                           ("one sweep, d = 3", "3-stash,components-2"), ("mixed", "mixed")):
        judge_wait(name, timed(f"report --db {database}.db -o report.html"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
