"""The package, held to the command on the PATH. Run it from an empty folder."""

import ctypes
import json
import locale
import os
import pickle
import pydoc
import re
import signal
import subprocess
import sys
import threading
import time
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cuckoolab

FOREVER = {"buckets": 1000, "load": 0.45, "trials": 10**13, "threads": 1}
RING = [(10, 11), (11, 12), (12, 10), (10, 12), (14, 15)]


def printed(*words):
    done = subprocess.run(["cuckoolab", *words], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 10, 20) and done.stdout, done.stderr
    return done.stdout


def command(line):
    return json.loads(printed(*line.split(), "--format", "json"))


def write_rows(rows):
    Path("rows.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return Path("rows.txt")


def about_the_graph(result):
    """Without what names a file or its lines."""
    return {name: value for name, value in result.items() if name not in ("input", "findings")}


class Commands(unittest.TestCase):
    def test_each_returns_what_the_command_prints(self):
        write_rows(RING)
        calls = {
            "run --buckets 100 --load 0.4,0.45 --trials 200 --measure stash,cores":
                ((), dict(buckets=100, load=[0.4, 0.45], trials=200, measure=("stash", "cores"))),
            "query failure-rates run=2": (["failure-rates"], dict(run=2)),
            "query runs run=1:2": (["runs", "run=1:2"], {}),
            "analyze rows.txt --from rows --verify":
                ([Path("rows.txt")], dict(from_="rows", verify=True)),
            "analyze --run 1 --trial 3": ((), dict(run=1, trial=3, verify=False, keys=None)),
            "threshold --choices 2:4": ((), dict(choices=range(2, 5))),
            "theory --buckets 1e6 --load 0.45 --stash 4":
                ((), dict(buckets=1e6, load=0.45, stash=4)),
            "plan --keys 256 --failure 2^-40 --choices 3":
                ((), dict(keys=256, failure=2**-40, choices=3)),
            "insert --buckets 20 --keys 12 --trace --max-moves 3":
                ((), dict(buckets=20, keys=12, trace=True, max_moves=3)),
            "solve --buckets 30 --keys 29 --choices 3": ((), dict(buckets=30, keys=29, choices=3)),
            "draw rows.txt -o g.dot": (["rows.txt"], dict(output="g.dot")),
            "plot failure-by-load -o f.gp": (["failure-by-load"], dict(output="f.gp")),
            "report -o r.html --no-figures": ((), dict(output="r.html", no_figures=True)),
        }
        for line, (operands, options) in calls.items():
            with self.subTest(line):
                ours = getattr(cuckoolab, line.split()[0])(*operands, **options)
                self.assertEqual(ours, command(line))
        merged = cuckoolab.merge("cuckoolab.db", db="ours.db")
        self.assertEqual(merged, command("merge cuckoolab.db --db theirs.db"))
        self.assertEqual(cuckoolab.label([1], "mine", db="ours.db")["labelled"][0]["label"], "mine")
        self.assertEqual(cuckoolab.delete(1, db="ours.db")["deleted"][0]["label"], "mine")

    def test_every_command_is_there_with_its_help(self):
        names = re.findall(r"^  ([a-z]+)  ", printed("--help"), re.MULTILINE)
        self.assertEqual(sorted(names), [name for name in cuckoolab.__all__ if name.islower()])
        for name in names:
            self.assertEqual(getattr(cuckoolab, name).__doc__, printed(name, "--help"))
        self.assertIn("--failure P", pydoc.render_doc(cuckoolab.plan))
        self.assertEqual(f"cuckoolab {cuckoolab.__version__}\n", printed("--version"))

    def test_what_would_go_to_standard_output_is_in_the_result(self):
        text = printed("generate", "--buckets", "20", "--keys", "9")
        rows = [[int(bucket) for bucket in line.split()] for line in text.splitlines()]
        self.assertEqual(cuckoolab.generate(buckets=20, keys=9)["rows"], rows)
        self.assertEqual(cuckoolab.generate(rows, to="rows")["text"], text)
        self.assertEqual(cuckoolab.draw(buckets=9, keys=4, output="-", to="dot")["text"],
                         printed(*"draw --buckets 9 --keys 4 -o - --to dot".split()))
        self.assertEqual(cuckoolab.query("runs", sql=True)["sql"],
                         printed("query", "runs", "--sql"))

    def test_errors_name_keywords(self):
        refusals = {
            "max_moves=-1: give": lambda: cuckoolab.insert(buckets=9, keys=2, max_moves=-1),
            "`failure` is missing": lambda: cuckoolab.plan(keys=5),
            "`output` is missing": lambda: cuckoolab.draw(RING),
            "`trails` is no option of run": lambda: cuckoolab.run(trails=5),
            "`interactive` applies only": lambda: cuckoolab.insert(buckets=9, interactive=True),
            "`buckets` needs a value": lambda: cuckoolab.theory(buckets=[]),
            "a png picture is not text": lambda: cuckoolab.draw(RING, output="-", to="png"),
            "zero byte": lambda: cuckoolab.analyze("rows.txt\0.gz"),
            "one graph, not 2": lambda: cuckoolab.analyze(RING, RING),
        }
        for words, call in refusals.items():
            with self.subTest(words):
                with self.assertRaises(cuckoolab.Error) as caught:
                    call()
                self.assertIn(words, str(caught.exception))
                self.assertNotIn("--", str(caught.exception))
        with self.assertRaises(cuckoolab.Error) as caught:
            cuckoolab.analyze("absent.txt")
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).status, "io")

    def test_a_sum_of_floats_loses_no_key(self):
        self.assertLess(0.41 + 0.05, 0.46)
        self.assertEqual(cuckoolab.generate(buckets=1000, load=0.41 + 0.05)["edges"], 460)
        recipe = cuckoolab.generate(buckets=2, keys=0, seed=1e15 + 1)["input"]["recipe"]
        self.assertIn(f"seed={10**15 + 1}", recipe)

    def test_computed_floats_and_laws_mean_what_they_say(self):
        for buckets, keys in [(300, 1), (3 * 10**8, 1)] + [(3000, k) for k in range(1000, 1050)]:
            made = cuckoolab.generate(buckets=buckets, load=keys / buckets)
            self.assertEqual(made["edges"], keys)
        seeded = cuckoolab.generate(buckets=2, keys=0, seed=2.0**60)
        self.assertIn(f"seed={2**60}", seeded["input"]["recipe"])
        self.assertEqual(cuckoolab.threshold(choices={3: 1 / 3, 4: 2 / 3}),
                         cuckoolab.threshold(choices=3 + 2 / 3))
        self.assertRaisesRegex(cuckoolab.Error, "dict", cuckoolab.threshold, slots={1: 2})

    def test_parameters_keep_their_types(self):
        cuckoolab.run(buckets=9, keys=[3, 4], trials=1, db="t.db")
        row = cuckoolab.query("SELECT 63 / :n a, :x b, :from c, :db d, :threads e", db="t.db",
                              n=1e4, x="007", from_=True, threads=2, parameters={"db": 3})[0]
        self.assertEqual(list(row.values()), [0.0063, "007", 1, 3, 2])
        self.assertEqual(len(cuckoolab.query("runs", run=range(1, 3), db="t.db")), 2)
        for value in ([1, 2], float("inf"), {1: 2}, object()):
            self.assertRaises(cuckoolab.Error, cuckoolab.query, "SELECT :x", x=value, db="t.db")

    def test_a_notice_is_a_warning_at_the_callers_line(self):
        with self.assertWarnsRegex(cuckoolab.Notice, "`threads` has no effect") as caught:
            cuckoolab.threshold(threads=2)
        self.assertEqual(caught.filename, __file__)


class Graphs(unittest.TestCase):
    def test_rows_are_read_as_a_file_of_them_is(self):
        ragged = [(1, 2), (2, 3, 4), (4,), (1, 2), (1, 2)]
        cases = [(RING, {}), (RING, dict(buckets=16)), (RING, dict(model="partite")),
                 (ragged, dict(buckets=4)), (ragged, dict(slots=2)), ([(2**63, 7)] * 3, {})]
        for rows, options in cases:
            with self.subTest(rows=rows, **options), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                expected = cuckoolab.analyze(write_rows(rows), from_="rows", **options)
                found = cuckoolab.analyze(iter(rows), **options)
                self.assertEqual(about_the_graph(found), about_the_graph(expected))
        self.assertEqual(cuckoolab.analyze(RING)["witness"]["buckets"], [10, 11, 12])
        self.assertEqual(cuckoolab.analyze([], buckets=3)["trees"], 3)

    def test_what_is_no_graph_is_refused(self):
        for rows in ([(0, -1)], [(0, 1.5)], [("a", "b")], [1, 2], [(0, 2**64)], [b"0 1"],
                     [], 7, None):
            with self.subTest(rows), self.assertRaises(cuckoolab.Error):
                cuckoolab.analyze(rows)
        with self.assertRaisesRegex(cuckoolab.Error, "key 4 has bucket 15"):
            cuckoolab.analyze([(0, 1)] * 4 + [(2, 15)], buckets=15)


class Arrays(unittest.TestCase):
    def test_any_layout_of_integers_is_the_same_graph(self):
        import numpy
        import pandas
        expected, plain = cuckoolab.analyze(RING), numpy.array(RING)
        frozen = plain.copy()
        frozen.flags.writeable = False
        for cells in (plain, frozen, plain.astype("uint8"), plain.astype(">i4"),
                      numpy.asfortranarray(plain), numpy.repeat(plain, 2, axis=0)[::2], list(plain),
                      memoryview(plain), pandas.DataFrame(RING),
                      pandas.DataFrame(RING, dtype="Int64"), pandas.Series(RING)):
            self.assertEqual(cuckoolab.analyze(cells), expected)
        for cells in (plain / 1, plain > 11, plain.ravel(), -plain,
                      numpy.ma.masked_equal(plain, 15),
                      pandas.DataFrame([(1, 2), (3, None)], dtype="Int64")):
            self.assertRaises(cuckoolab.Error, cuckoolab.analyze, cells)

    def test_zeros_and_ones_are_a_matrix(self):
        import numpy
        checks = numpy.array([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [1, 0, 1, 0, 0]])
        solved = cuckoolab.solve(checks, seed=1)
        self.assertEqual((solved["variables"], solved["equations"], solved["rank"]), (5, 3, 2))
        swapped = cuckoolab.analyze(checks, transpose=True)
        self.assertEqual((swapped["vertices"], swapped["edges"]), (3, 5))
        self.assertEqual(cuckoolab.analyze(checks, buckets=2)["vertices"], 2)

    def test_labels_fill_64_bits(self):
        import numpy
        rows = [(2**64 - 1, 1)] * 3
        self.assertEqual(cuckoolab.analyze(numpy.array(rows, "uint64")), cuckoolab.analyze(rows))

    def test_numpy_values_are_options(self):
        import numpy
        result = cuckoolab.run(buckets=numpy.int32(1000), load=numpy.arange(0.4, 0.49, 0.02),
                               trials=numpy.array(2), db="loads.db")
        self.assertEqual(cuckoolab.analyze(RING, verify=numpy.True_),
                         cuckoolab.analyze(RING, verify=True))
        made = cuckoolab.generate(buckets=100, load=numpy.array(0.41 + 0.05))
        self.assertEqual(made["edges"], 46)
        self.assertEqual([run["keys"] for run in result["runs"]], [400, 420, 440, 460, 480])

    def test_no_python_code_runs_for_each_key(self):
        import numpy
        path, events = numpy.arange(10**6)[:, None] + [0, 1], []
        sys.setprofile(lambda *event: events.append(event))
        result = cuckoolab.solve(path, seed=1, summary=True)
        sys.setprofile(None)
        self.assertEqual((result["variables"], result["rank"]), (10**6 + 1, 10**6))
        self.assertLess(len(events), 1000)


class LongCalls(unittest.TestCase):
    def stored(self, database):
        return cuckoolab.query("SELECT trials, stopped FROM runs", db=database)[0]

    def test_progress_counts_up_to_the_result(self):
        news = []
        result = cuckoolab.run(buckets=100, keys=45, trials=999, db="p.db", progress=news.append)
        failures = result["failure_rates"][0]["failures"]
        self.assertEqual(news[0][:5] + (news[0].seconds_left,), (1, 0, 0, 0, 999, None))
        self.assertEqual(news[-1][:5], (1, 999, failures, 999, 0))
        cuckoolab.run(buckets=9, keys=4, trials=9, measure="cores", db="p.db", progress=news.append)
        self.assertIsNone(news[-1].failures)

    def test_an_estimate_reports_progress_and_can_be_stopped(self):
        table, news = dict(choices=3, keys=2000, buckets=2250, method="estimated"), []

        def listen(progress):
            news.append(progress)
            if progress.trials:
                raise TimeoutError

        with self.assertRaises(TimeoutError):
            cuckoolab.theory(**table, trials=30_000, threads=1, progress=listen)
        self.assertEqual((news[-1].run_id, news[-1].trials + news[-1].trials_left), (0, 30_000))

    def test_ctrl_c_from_another_thread_keeps_the_trials(self):
        under_way, news = threading.Event(), []

        def listen(progress):
            news.append(progress.trials)
            if progress.trials:
                under_way.set()

        def interrupt():
            under_way.wait()
            time.sleep(0.03)  # until the C code has gone on
            os.kill(os.getpid(), signal.SIGINT)

        # A job in the background starts with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            cuckoolab.run(**FOREVER, db="c.db", progress=listen)
        kept = self.stored("c.db")
        self.assertEqual(kept["stopped"], "interrupted")
        self.assertGreaterEqual(kept["trials"], max(news[-1], 1))

    def test_a_callback_that_raises_stops_the_run(self):
        with self.assertRaises(ZeroDivisionError):
            cuckoolab.run(**FOREVER, db="e.db", progress=lambda news: 1 / (news.trials == 0))
        self.assertGreater(self.stored("e.db")["trials"], 0)

    def test_an_endless_query_and_a_wait_for_a_lock_can_be_stopped(self):
        def expire(*_):
            raise TimeoutError

        cuckoolab.run(buckets=9, keys=4, trials=1, db="q.db")
        signal.signal(signal.SIGALRM, expire)
        with self.assertRaises(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            cuckoolab.query("WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
                            "SELECT max(i) FROM n", db="q.db")
        holder = subprocess.Popen(["sqlite3", "-init", os.devnull, "q.db"], text=True,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        with holder, warnings.catch_warnings():
            print("BEGIN EXCLUSIVE; SELECT 1;", file=holder.stdin, flush=True)
            holder.stdout.readline()
            warnings.simplefilter("error")
            self.assertRaisesRegex(cuckoolab.Notice, "waiting up to", self.stored, "q.db")


class Host(unittest.TestCase):
    """What the library promises to the program around it."""

    def results(self, name):
        Path(name).mkdir()
        db, graph = f"{name}/runs.db", f"{name}/g.gml"
        Path(graph).write_text("graph [ node [ id 1 x 0.5 ] node [ id 2 ] "
                               "edge [ source 1 target 2 weight 1.5 ] ]")
        upper = ctypes.c_double()
        cuckoolab._library.ckl_failure_probability(
            b"buckets=100 load=0.45", None, ctypes.byref(upper), None, None)
        self.assertGreater(upper.value, 0)
        return [
            upper.value,
            cuckoolab.run(buckets=100, load=0.45, trials=99, time="99.5s", db=db)["failure_rates"],
            cuckoolab.query("SELECT :x * load, printf('%.2f', load) FROM runs", x=0.5, db=db),
            cuckoolab.plan(keys=50, failure=0.015, method="proved"),
            cuckoolab.theory(buckets=100, load=0.7),
            cuckoolab.analyze(buckets=300, load=0.9, choices=3, verify=True),
            cuckoolab.solve(buckets=300, load=0.9, choices=3),
            about_the_graph(cuckoolab.analyze(graph)),
            cuckoolab.plot("failure-by-load", output="-", to="gp", db=db),
        ]

    def test_threads_get_the_same_results(self):
        expected = self.results("alone")
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(self.results, "abcd")), [expected] * 4)

    def test_a_decimal_comma_changes_nothing(self):
        made = subprocess.run("localedef -i tr_TR -f UTF-8 ./comma", shell=True, check=False)
        if made.returncode:
            self.skipTest("no locale can be made")
        expected, points = self.results("plain"), set()
        os.environ["LOCPATH"] = os.getcwd()
        self.addCleanup(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        locale.setlocale(locale.LC_ALL, "comma")
        self.assertEqual(self.results("turkish"), expected)
        cuckoolab.run(buckets=9, keys=4, trials=1, db="hook.db",
                      progress=lambda _: points.add(locale.localeconv()["decimal_point"]))
        self.assertEqual(points | {locale.localeconv()["decimal_point"]}, {","})


if __name__ == "__main__":
    unittest.main()
