#!/usr/bin/env python3
"""Reproduces every table of the papers into one database, with a verdict for each row.

By default each row gets a small share of work, about a minute in all. --full uses the papers' own
sample sizes. Any call can be stopped, and the next goes on from there. The published figures and
their credits are in papers/.
"""

import argparse
import csv
import math
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# If Python does not know the package, take the one that was built or installed with the command.
PROGRAMS = Path(shutil.which("cuckoolab") or ".").resolve().parent
sys.path += map(str, [PROGRAMS, *PROGRAMS.parent.glob("lib/python*/*-packages")])

import cuckoolab  # noqa: E402

Row = dict[str, Any]
LEVEL = 0.001  # a p-value below this is a difference
Z_AT_LEVEL, Z_AT_95 = 3.291, 1.96
PAPER_COST_TRIALS = 500_000


def show_progress(progress: cuckoolab.Progress) -> None:
    if sys.stderr.isatty():
        line = f"run {progress.run_id}: {progress.trials_left} trials left"
        sys.stderr.write("\r\033[K" + (line if progress.trials_left else ""))


@dataclass
class Lab:
    db: str
    full: bool
    work: float
    max_buckets: float

    def measure(self, **options: object) -> Row:
        return dict(cuckoolab.run(db=self.db, progress=show_progress, **options))

    def run(self, model: str, row: Row, paper_trials: int, cost: int, **options: str) -> Row:
        """`cost` is the work of one key, against that of finding the stash."""
        share = max(8, int(self.work / cost / int(row["keys"])))
        trials = paper_trials if self.full else min(paper_trials, share)
        size = {"buckets": row["buckets"], "keys": row["keys"]}
        return self.measure(model=model, trials=trials, **size, **options)

    def published(self, name: str) -> list[Row]:
        lines = (Path(__file__).resolve().parent / "papers" / name).read_text().splitlines()
        rows = csv.DictReader(line for line in lines if not line.startswith("#"))
        return [row for row in rows if int(row.get("buckets", 0)) <= self.max_buckets]


def chi_square_p(counts: dict[int, int], law: Sequence[float]) -> float:
    """Stashes keep a cell of their own while they, and all above them, expect five trials."""
    trials = left = sum(counts.values())
    statistic, rest, freedom = 0.0, 1.0, 0
    while trials * min(law[freedom], rest - law[freedom]) >= 5 and freedom < 10:
        seen, expected = counts.get(freedom, 0), trials * law[freedom]
        statistic += (seen - expected) ** 2 / expected
        left, rest, freedom = left - seen, rest - law[freedom], freedom + 1
    if freedom == 0:
        return binomial_p(trials - counts.get(0, 0), trials, 1 - law[0])
    half = (statistic + (left - trials * rest) ** 2 / (trials * rest)) / 2
    odd = freedom % 2
    powers = (k + odd / 2 for k in range(freedom // 2))
    tail: float = sum(half**k * math.exp(-half) / math.gamma(k + 1) for k in powers)
    return tail + odd * math.erfc(math.sqrt(half))


def binomial_p(count: int, trials: int, rate: float) -> float:
    """Twice the smaller tail."""
    def term(k: int) -> float:
        ways = math.lgamma(trials + 1) - math.lgamma(k + 1) - math.lgamma(trials - k + 1)
        return math.exp(ways + k * math.log(rate) + (trials - k) * math.log1p(-rate))

    reach = 50 + int(10 * math.sqrt(trials * rate))
    above = count > trials * rate
    first, last = (count, min(count + reach, trials)) if above else (max(count - reach, 0), count)
    return min(1.0, 2 * sum(map(term, range(first, last + 1))))


def describe(row: Row, model: str) -> Row:
    return {"table": row["table"], "model": model, "buckets": row["buckets"], "keys": row["keys"]}


def compare_rates(published: float, rate: Row, p_paper: float, p_ours: float) -> Row:
    verdict = "agrees" if p_paper >= LEVEL else "paper differs"
    return {
        "published": f"{published:.4g}",
        "measured": f"{rate['rate']:.4g} [{rate['lower']:.3g}, {rate['upper']:.3g}]",
        "trials": rate["trials"],
        "exact": f"{rate['predicted_upper']:.4g}",
        "p paper": f"{p_paper:.2g}",
        "p ours": f"{p_ours:.2g}",
        "verdict": verdict if p_ours >= LEVEL else f"{verdict}; OUR RUN DIFFERS",
    }


def stash_tables(lab: Lab) -> list[Row]:
    """Stash tables 1 to 3: P(stash > 0). The p-values test all stashes against the exact law."""
    cases: dict[tuple[str, ...], tuple[Row, dict[int, int]]] = {}
    for row in lab.published("stash-counts.csv"):
        case = cases.setdefault((row["table"], row["buckets"], row["keys"]), (row, {}))
        case[1][int(row["stash"])] = int(row["trials"])
    results = []
    for row, counts in cases.values():
        model, trials = row["model_claimed"], sum(counts.values())
        size = {"buckets": row["buckets"], "keys": row["keys"]}
        ours = lab.run(model, row, trials, 1, measure="stash")
        law = cuckoolab.theory(model=model, **size)["stash_law"]
        p_paper = chi_square_p(counts, law)
        p_ours = chi_square_p({cell["stash"]: cell["trials"] for cell in ours["stash_law"]}, law)
        result = compare_rates(1 - counts[0] / trials, ours["failure_rates"][0], p_paper, p_ours)
        if p_paper < LEVEL and model != "directed":
            with_loops = cuckoolab.theory(model="directed", **size)["stash_law"]
            result["verdict"] += f"; against `directed`, p = {chi_square_p(counts, with_loops):.2g}"
        results.append(describe(row, model) | result)
    return results


def failure_tables(lab: Lab) -> list[Row]:
    """Tables I and III: the failure rate. The p-values test the counts against the exact rate."""
    results = []
    for row in lab.published("failure-counts.csv"):
        trials, failures = int(row["trials"]), int(row["failures"])
        rate = lab.run(row["model"], row, trials, 1, measure="stash")["failure_rates"][0]
        p_paper = binomial_p(failures, trials, rate["predicted_upper"])
        p_ours = binomial_p(rate["failures"], rate["trials"], rate["predicted_upper"])
        compared = compare_rates(failures / trials, rate, p_paper, p_ours)
        results.append(describe(row, row["model"]) | compared)
    return results


def margin(cost: Row, gap: float) -> float:
    """From the mean to that end of its 95% interval which lies in the direction of the gap."""
    return abs(float(cost["upper" if gap > 0 else "lower"] - cost["accesses_per_key"]))


def with_interval(cost: Row) -> str:
    return f"{cost['accesses_per_key']:.4f} [{cost['lower']:.4f}, {cost['upper']:.4f}]"


def cost_tables(lab: Lab) -> list[Row]:
    """Tables II and IV: accesses a key in successful builds. No exact value is known."""
    results = []
    for row in lab.published("insertion-costs.csv"):
        options = {"measure": "insert", "strategy": "classic,look-first"}
        run = lab.run(row["model"], row, PAPER_COST_TRIALS, 60, **options)["runs"][0]["run_id"]
        rows = cuckoolab.query("insert-cost-vs-bound", run=run, db=lab.db)
        costs = {cost["strategy"]: cost for cost in rows}
        ours = costs["look-first"]
        gap = float(row["accesses_per_key"]) - ours["accesses_per_key"]
        rounding = 0.00005  # the tables have four places
        agrees = abs(gap) <= margin(ours, gap) * Z_AT_LEVEL / Z_AT_95 + rounding
        results.append(describe(row, row["model"]) | {
            "published": row["accesses_per_key"],
            **{f"{strategy}, measured": with_interval(cost) for strategy, cost in costs.items()},
            "asymptotic bound": f"{ours['asymptotic_bound']:.4f}",
            "verdict": "agrees" if agrees else f"paper differs by {gap:+.4f}",
        })
    return results


def threshold_table(lab: Lab) -> list[Row]:
    """Thresholds, in keys per bucket. The measured ones are at a finite size, so a little off."""
    results = []
    buckets = 100_000 if lab.full else max(100, int(lab.work / 40_000))
    for row in lab.published("thresholds.csv"):
        scheme = {"choices": row["choices"], "slots": row["slots"]}
        computed = cuckoolab.threshold(**scheme)["placeable"]
        run = lab.measure(model="distinct", buckets=buckets, trials=8, measure="capacity", **scheme)
        placed = next(cell for cell in run["capacity"] if cell["quantity"] == "placement_fails")
        mean, error = (placed[name] * int(row["slots"]) for name in ("mean_load", "se_load"))
        agrees = abs(computed - float(row["keys_per_bucket"])) <= 1e-10
        results.append({
            "choices": row["choices"],
            "slots": row["slots"],
            "published": row["keys_per_bucket"],
            f"measured at {buckets} buckets (standard error)": f"{mean:.5f} ({error:.5f})",
            "asymptotic": f"{computed:.12f}",
            "verdict": "agrees" if agrees else "paper differs",
        })
    return results


def show(rows: list[Row]) -> None:
    lines = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip())
    agreeing = sum(row["verdict"] == "agrees" for row in rows)
    print(f"{agreeing} of {len(rows)} rows agree.\n", flush=True)


def main() -> None:
    tables: dict[str, Callable[[Lab], list[Row]]] = {
        "stash": stash_tables,
        "failures": failure_tables,
        "costs": cost_tables,
        "thresholds": threshold_table,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", default="papers.db")
    parser.add_argument("--full", action="store_true", help="use the papers' sample sizes")
    parser.add_argument("--work", type=float, default=2e8, help="without --full, keys for each row")
    parser.add_argument("--max-buckets", type=float, default=math.inf, help="skip larger rows")
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    options = parser.parse_args()
    lab = Lab(options.db, options.full, options.work, options.max_buckets)
    print(f"Intervals are at 95%. A row differs at a p-value below {LEVEL}.\n")
    try:
        for name in options.only:
            if rows := tables[name](lab):
                print(tables[name].__doc__)
                show(rows)
    except (KeyboardInterrupt, cuckoolab.Error, FileNotFoundError) as cause:
        sys.exit(f"Stopped: {str(cause) or 'interrupted'}. The same command goes on from here.")


if __name__ == "__main__":
    main()
