"""cuckoolab from Python: each command is a function of the same name.

Flags are keyword arguments, with _ for -, and operands are positional. A function returns what
`--format json` prints, as dicts and lists, and raises Error. `help(cuckoolab.plan)` lists a
command's flags.

    >>> cuckoolab.analyze([(0, 1), (1, 2), (0, 1)], buckets=4)["stash"]
    0

This module only converts arguments and results. The C library does all the work.
"""

from __future__ import annotations

import ctypes
import json
import math
import os
import shutil
import sys
import warnings
from array import array
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple, Protocol, cast

__all__ = [
    "Error", "Notice", "Progress", "analyze", "delete", "draw", "generate", "insert", "label",
    "merge", "plan", "plot", "query", "report", "run", "solve", "theory", "threshold",
]


class Error(Exception):
    """A call failed. `status` is the kind of cause: "invalid", "no_memory", "io", "bad_data",
    "limit" or "internal"."""

    def __init__(self, message: str, status: str = "invalid") -> None:
        super().__init__(message)
        self.status = status


class Notice(UserWarning):
    """A line that the command would print on standard error."""


class Progress(NamedTuple):
    """How far a run or an estimate has come."""

    run_id: int  # 0 for an estimate
    trials: int  # in the whole run, earlier calls included
    failures: int | None  # None if they are not counted
    trials_done: int  # this and the next are of the trials that this call adds
    trials_left: int
    seconds: float
    seconds_left: float | None  # a guess, or None before the first trials are in


class Command(Protocol):
    """The type of every command."""

    def __call__(
        self, *operands: object, progress: Callable[[Progress], object] | None = None,
        **options: object,
    ) -> Any:
        ...


# These mirror cuckoolab.h.
_STATUSES = dict(enumerate(["ok", "invalid", "no_memory", "io", "bad_data", "limit", "full"]))
_PROGRESS_NEWS = (3, 4, 5, 6)
_MESSAGE_BYTES = 512
_NOT_COUNTED = 2**64 - 1

# The other keywords of `query` are the parameters of its SQL.
_QUERY_FLAGS = ("db", "sql", "parameters")


class _News(ctypes.Structure):
    """The first fields of ckl_news. It is only read through a pointer, so it need not be whole."""

    _fields_ = [
        ("kind", c_int), ("text", c_char_p), ("run_id", ctypes.c_int64), ("trials", c_uint64),
        ("failures", c_uint64), ("trials_done", c_uint64), ("trials_left", c_uint64),
        ("seconds", c_double), ("seconds_left", c_double),
    ]


# A hook's second argument, its context, is not needed. Calling conventions let it go undeclared.
_Hook = ctypes.CFUNCTYPE(ctypes.c_bool, POINTER(_News))


def _find_library() -> str:
    """The one that is named, installed with this module or built beside it; or else the one of
    the command on the PATH; or else whichever the system finds."""
    name = "libcuckoolab.1.dylib" if sys.platform == "darwin" else "libcuckoolab.so.1"
    here = Path(__file__).resolve().parent
    folders = [here, here / ".libs"]
    if here.match("src/python/cuckoolab"):
        folders += [here.parents[2] / "build/.libs", here.parents[2] / ".libs"]
    if command := shutil.which("cuckoolab"):
        programs = Path(command).resolve().parent
        folders += [programs / ".libs", programs.parent / "lib"]
    found = [str(folder / name) for folder in folders if os.path.exists(folder / name)]
    return os.environ.get("CUCKOOLAB_LIBRARY") or (found[0] if found else name)


def _load_library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(_find_library())
        library.ckl_call_new.argtypes = [c_char_p, c_char_p, POINTER(c_void_p), c_char_p]
    except (OSError, AttributeError) as cause:
        raise ImportError(
            f"{cause}. Build or install this release of cuckoolab, or set CUCKOOLAB_LIBRARY to its "
            "shared library"
        ) from None
    library.ckl_call_set.argtypes = [c_void_p, c_char_p, c_char_p, c_char_p]
    library.ckl_call_add_operand.argtypes = [c_void_p, c_char_p, c_char_p]
    library.ckl_call_add_rows.argtypes = [c_void_p, c_void_p, c_size_t, c_size_t, c_char_p]
    library.ckl_call_set_hook.argtypes = [c_void_p, _Hook, c_void_p]
    library.ckl_call_run.argtypes = [c_void_p, c_void_p, POINTER(c_char_p), c_char_p]
    library.ckl_call_help.argtypes = [c_void_p, POINTER(c_char_p), c_char_p]
    library.ckl_call_free.argtypes = [c_void_p]
    library.ckl_version.restype = c_char_p
    return library


_library = _load_library()
__version__: str = _library.ckl_version().decode()


def _check(function: Callable[..., int], *arguments: object) -> None:
    """Calls a function whose last argument is a ckl_error."""
    message = ctypes.create_string_buffer(_MESSAGE_BYTES)
    if status := function(*arguments, message):
        raise Error(message.value.decode(errors="replace"), _STATUSES.get(status, "internal"))


@contextmanager
def _new_call(command: str) -> Iterator[c_void_p]:
    call = c_void_p()
    try:
        _check(_library.ckl_call_new, command.encode(), None, byref(call))
        yield call
    finally:
        _library.ckl_call_free(call)


def _spell_real(value: float, keyword: str) -> str:
    """The number that a computed float stands for, in the digits that its option takes."""
    if value.is_integer():
        return str(int(value))
    # A sum such as 0.45999999999999996 is meant as 0.46.
    if math.isclose(float(short := f"{value:.10g}"), value, rel_tol=1e-14):
        return short
    # A load is rounded down to whole keys, and 100 / 300 lies just below a third.
    if keyword == "load":
        return f"{value * (1 + 2**-51) + 1e-18:.18f}"
    return f"{value:.9f}" if keyword == "choices" else repr(float(value))


def _spell(value: Any, keyword: str = "") -> bytes:
    """A value as it would be typed. A collection becomes a list with commas."""
    if isinstance(value, (str, bytes, os.PathLike)):
        text = os.fsencode(value)
        if b"\0" in text:
            raise Error(f"{value!r:.60} holds a zero byte")
        return text
    if isinstance(value, Mapping):
        if keyword != "choices":
            raise Error(f"{value!r:.60}: only `choices` takes a dict, as a law")
        return b",".join(_spell(size) + b":" + _spell(value[size], keyword) for size in value)
    if isinstance(value, Iterable):
        items = value if getattr(value, "ndim", None) != 0 else cast(Any, value).ravel()
        return b",".join(_spell(item, keyword) for item in items)
    return (_spell_real(value, keyword) if isinstance(value, float) else str(value)).encode()


def _plain(value: Any) -> object:
    """What JSON has in place of a NumPy value, a path or another collection."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else list(value)


def _gather_parameters(options: dict[str, Any]) -> dict[str, Any]:
    """Moves the keywords that are no flags of `query` into its `parameters`, with their types."""
    own = {name.rstrip("_"): value for name, value in options.items() if name not in _QUERY_FLAGS}
    flags = {name: value for name, value in options.items() if name in _QUERY_FLAGS}
    try:
        if parameters := {**(flags.pop("parameters", None) or {}), **own}:
            flags["parameters"] = json.dumps(parameters, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as cause:
        raise Error(f"a parameter is a finite number or a text: {cause}") from None
    return flags


def _add_rows(call: c_void_p, graph: Any) -> None:
    """An array goes in whole, and any other rows in stretches of equal length."""
    if hasattr(graph, "recordmask"):  # the plain array would hide that cells are masked
        graph = graph.tolist()
    if hasattr(graph, "__array__") and (graph := graph.__array__()).dtype.kind != "O":
        if graph.ndim != 2 or graph.dtype.kind not in "iu":
            raise Error(f"a graph's array has 2 dimensions of integers, not {graph.ndim} of "
                        f"{graph.dtype}")
        if graph.min(initial=0) < 0:
            raise Error(f"a graph's array has bucket {graph.min()}: give numbers from 0 up")
        cells = graph.astype(graph.dtype.kind + "8", order="C", copy=False)
        _check(_library.ckl_call_add_rows, call, cells.ctypes.data, *cells.shape)
        return
    _check(_library.ckl_call_add_rows, call, None, 0, 0)  # an empty list is a graph too
    try:
        for choices, alike in groupby(graph.tolist() if hasattr(graph, "tolist") else graph, len):
            rows = list(alike)
            if isinstance(rows[0], (bytes, bytearray)):
                raise TypeError("bytes are no row")
            numbers = array("Q", chain.from_iterable(rows))
            _check(_library.ckl_call_add_rows, call, numbers.buffer_info()[0], len(rows), choices)
    except (TypeError, OverflowError) as cause:
        raise Error(f"a graph is a path, or a row of integers from 0 up for each key: {cause}"
                    ) from None


def _listen(
    progress: Callable[[Progress], object] | None, raised: list[BaseException]
) -> Generator[bool, Any, None]:
    """The hook: it is sent news, and yields whether to cancel. Ctrl-C is raised in whichever
    Python code runs next, and ctypes would drop it. A function could be hit before its `try`, but
    a generator resumes inside one."""
    while True:
        try:
            while True:
                news = (yield bool(raised)).contents
                if news.text and not raised:
                    warnings.warn(news.text.decode(errors="replace"), Notice, stacklevel=5)
                elif news.kind in _PROGRESS_NEWS and progress and not raised:
                    failures = None if news.failures == _NOT_COUNTED else news.failures
                    left = None if math.isnan(news.seconds_left) else news.seconds_left
                    progress(Progress(news.run_id, news.trials, failures, news.trials_done,
                                      news.trials_left, news.seconds, left))
        except GeneratorExit:
            raise
        except BaseException as cause:
            raised.append(cause)


def _run(call: c_void_p, progress: Callable[[Progress], object] | None) -> Any:
    raised: list[BaseException] = []
    listener = _listen(progress, raised)
    next(listener)
    hook, text = _Hook(listener.send), c_char_p()
    _library.ckl_call_set_hook(call, hook, None)
    try:
        if not raised:
            _check(_library.ckl_call_run, call, None, byref(text))
    except Error:
        if not raised:
            raise
    if raised:
        raise raised[0]
    return json.loads(text.value or b"")


def _command(name: str, takes_graph: bool = False) -> Command:
    def command(
        *operands: object, progress: Callable[[Progress], object] | None = None, **options: Any
    ) -> Any:
        if takes_graph and len(operands) > 1:
            raise Error(f"{name} takes one graph, not {len(operands)}")
        with _new_call(name) as call:
            for operand in operands:
                if takes_graph and not isinstance(operand, (str, bytes, os.PathLike)):
                    _add_rows(call, operand)
                else:
                    _check(_library.ckl_call_add_operand, call, _spell(operand))
            for keyword, value in (_gather_parameters(options) if name == "query"
                                   else options).items():
                if getattr(getattr(value, "dtype", None), "kind", "") == "b" and not value.ndim:
                    value = bool(value)
                if value is not None and value is not False:
                    text = None if value is True else _spell(value, keyword)
                    _check(_library.ckl_call_set, call, _spell(keyword.rstrip("_")), text)
            return _run(call, progress)

    with _new_call(name) as described:
        help_text = c_char_p()
        _check(_library.ckl_call_help, described, byref(help_text))
        command.__doc__ = (help_text.value or b"").decode()
    command.__name__ = command.__qualname__ = name
    return command


generate = _command("generate", takes_graph=True)
analyze = _command("analyze", takes_graph=True)
run = _command("run")
query = _command("query")
threshold = _command("threshold")
theory = _command("theory")
plan = _command("plan")
insert = _command("insert", takes_graph=True)
solve = _command("solve", takes_graph=True)
draw = _command("draw", takes_graph=True)
plot = _command("plot")
report = _command("report")
merge = _command("merge")
label = _command("label")
delete = _command("delete")
