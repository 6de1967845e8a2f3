#!/usr/bin/env python3
"""What the Python package adds to a call, against the same work without it."""

import ctypes
import time

import numpy

import cuckoolab


def race(rivals, rounds):
    """Each runs in turn, and keeps its best time."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def main():
    library, placeable = cuckoolab._library, ctypes.c_double()
    call, typed = race([
        lambda: cuckoolab.threshold(choices=3),
        lambda: library.ckl_threshold(b"choices=3", None, ctypes.byref(placeable), None),
    ], 500)
    assert placeable.value == cuckoolab.threshold(choices=3)["placeable"]
    missed = "" if call - typed < 1e-3 else "  MISSED"
    print(f"One threshold from Python: {1e3 * call:.3f} ms, {call / typed:.2f} times ckl_threshold")
    print(f"  the overhead: {1e3 * (call - typed):.3f} ms (at most 1){missed}")

    keys, buckets = 10**7, 25 * 10**6
    rows = numpy.random.default_rng(1).integers(buckets, size=(keys, 2))
    given, made = race([
        lambda: cuckoolab.solve(rows, buckets=buckets, seed=1, summary=True),
        lambda: cuckoolab.solve(model="directed", buckets=buckets, keys=keys, summary=True),
    ], 3)
    print(f"Solving 1e7 keys of a NumPy array: {given:.2f} s, {given / made:.2f} times a model's")


if __name__ == "__main__":
    main()
