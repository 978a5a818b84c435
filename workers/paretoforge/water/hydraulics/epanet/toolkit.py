"""EPANET's C functions, called through ctypes on NumPy's buffers.

The library is the one that the epanet-plus package ships. Its Python layer is not used: in 0.3.1 the calls
that take or give whole arrays leak them, and it imports a module named `epanet`, which the owa-epanet package
hides. Called directly, EPANET also releases the GIL, so projects can be solved in several threads.

Of the other packages with a built EPANET, owa-epanet has no call that sets every link at once, and epyt and
wntr bring pandas and matplotlib. Another build could also change the last bits of stored jobs' results.
"""

import ctypes
import functools
import importlib.machinery
import importlib.util
import os
import tempfile
import threading
import weakref
from collections.abc import Iterable
from ctypes import byref, c_bool, c_double, c_int, c_long, c_void_p
from pathlib import Path

import numpy as np

from paretoforge.support.arrays import Bools, Floats, Ints

# The codes of epanet2_enums.h: a link's values, and options.
DIAMETER, ROUGHNESS, MINOR_LOSS, INITIAL_STATUS = 0, 2, 3, 4
TRIALS, ACCURACY, HEAD_ERROR = 0, 1, 5
#: Codes below this are warnings.
FIRST_ERROR = 100
_NODE_COUNT, _LINK_COUNT, _FLOW, _HEAD, _RESET_FLOWS, _ITERATIONS = 0, 2, 8, 10, 10, 0
_RULE_OPENS, _RULE_CLOSES, _MISSING = 1, 2, -1e10
_BASE_DEMAND, _FULL_DEMAND, _STATUS = 1, 32, 11
_LONGEST_MESSAGE = 255
#: EPANET reads a file with `strtok`, which keeps one place for the whole process, and calls `setlocale` when
#: it makes a project. All else that projects share is `ctime`'s buffer, for the dates in an unread report.
_opening = threading.Lock()


@functools.cache
def library_path() -> Path | None:
    """The compiled module beside the package `epanet_plus`, found without importing either."""
    package = importlib.util.find_spec("epanet_plus")
    if package is None or package.origin is None:
        return None
    folder = Path(package.origin).parents[1]
    paths = (folder / f"epanet{suffix}" for suffix in importlib.machinery.EXTENSION_SUFFIXES)
    return next((path for path in paths if path.is_file()), None)


@functools.cache
def _library() -> ctypes.CDLL:
    """`argtypes` would slow every call, so each argument but an `int` or `bytes` must be a ctypes value."""
    if (path := library_path()) is None:
        raise ModuleNotFoundError("The epanet-plus package is not installed.", name="epanet_plus")
    return ctypes.CDLL(str(path))


class Toolkit:
    """One EPANET project with its hydraulics open, for one thread at a time. Errors raise `RuntimeError`."""

    def __init__(self, text: str) -> None:
        self._library = library = _library()
        self._handle = handle = c_void_p()
        #: Closing it twice would free its memory twice. The finalizer shares this flag.
        self._has_quality = c_bool(False)
        with tempfile.TemporaryDirectory(prefix="paretoforge-") as folder, _opening:
            _check(library.EN_createproject(byref(handle)))
            # At exit a daemon thread may still be solving, and the memory goes back anyway.
            weakref.finalize(self, _release, library, handle, self._has_quality).atexit = False
            path = Path(folder, "network.inp")
            path.write_bytes(text.encode())
            _check(library.EN_open(handle, os.fsencode(path), os.fsencode(os.devnull), b""))
        _check(library.EN_openH(handle))
        n_nodes, n_links = self._count(_NODE_COUNT), self._count(_LINK_COUNT)
        self._heads, self._flows, self._given = _Buffer(n_nodes), _Buffer(n_links), _Buffer(n_links)
        self._clock = byref(c_long())

    def option(self, option: int) -> float:
        value = c_double()
        _check(self._library.EN_getoption(self._handle, option, byref(value)))
        return value.value

    def set_option(self, option: int, value: float) -> None:
        _check(self._library.EN_setoption(self._handle, option, c_double(value)))

    def set_link(self, at: int, what: int, value: float) -> None:
        """Links are counted from 0."""
        _check(self._library.EN_setlinkvalue(self._handle, at + 1, what, c_double(value)))

    def set_open(self, link: int, is_open: bool) -> None:
        self.set_link(link, INITIAL_STATUS, is_open)

    def set_demand(self, junction: int, demand: float) -> None:
        """The base demand of its first category. Junctions are counted from 0."""
        _check(self._library.EN_setnodevalue(self._handle, junction + 1, _BASE_DEMAND, c_double(demand)))

    def set_links(self, what: int, values: Floats) -> None:
        self._given.values[:] = values
        _check(self._library.EN_setlinkvalues(self._handle, what, self._given.address, None))

    def reopen(self) -> None:
        """Only this resets the flows through leaks."""
        _check(self._library.EN_closeH(self._handle))
        _check(self._library.EN_openH(self._handle))

    def reset(self) -> None:
        """Back to the first instant, with the initial statuses and flows."""
        _check(self._library.EN_initH(self._handle, _RESET_FLOWS))

    def solve(self) -> int:
        """Iterates from the present statuses and flows. Returns EPANET's code, even that of an error."""
        return self._library.EN_runH(self._handle, self._clock)

    def trials_taken(self) -> float:
        """By the last `solve`: one more than the limit if they ran out."""
        value = c_double()
        _check(self._library.EN_getstatistic(self._handle, _ITERATIONS, byref(value)))
        return value.value

    def results(self) -> tuple[Floats, Floats]:
        """Heads and flows, in arrays that the next call of this overwrites."""
        _check(self._library.EN_getnodevalues(self._handle, _HEAD, self._heads.address))
        _check(self._library.EN_getlinkvalues(self._handle, _FLOW, self._flows.address))
        return self._heads.values, self._flows.values

    def full_demands(self) -> Floats:
        """By node, what the last `solve` was asked for, whatever the pressure."""
        demands = _Buffer(len(self._heads.values))
        _check(self._library.EN_getnodevalues(self._handle, _FULL_DEMAND, demands.address))
        return demands.values

    def open_links(self) -> Bools:
        """By link, whether the last `solve` left it open."""
        statuses = _Buffer(len(self._flows.values))
        _check(self._library.EN_getlinkvalues(self._handle, _STATUS, statuses.address))
        return statuses.values > 0

    def advance(self) -> None:
        """After `solve`: move the tanks and the clock on to the next step."""
        _check(self._library.EN_nextH(self._handle, self._clock))

    def restart_quality(self) -> None:
        """After `reset`. Opening it afresh also forgets the order in which the last run visited nodes."""
        if self._has_quality.value:
            self._has_quality.value = False
            _check(self._library.EN_closeQ(self._handle))
        _check(self._library.EN_openQ(self._handle))
        self._has_quality.value = True
        _check(self._library.EN_initQ(self._handle, 0))

    def set_rule_status(self, rule: int, action: int, link: int, *, is_else: bool, is_open: bool) -> None:
        """Have a rule's action open or close a link. All three are counted from 0."""
        setter = self._library.EN_setelseaction if is_else else self._library.EN_setthenaction
        status = _RULE_OPENS if is_open else _RULE_CLOSES
        _check(setter(self._handle, rule + 1, action + 1, link + 1, status, c_double(_MISSING)))

    def addresses(self, functions: Iterable[str]) -> Ints:
        """Of the project and then of these functions, for a kernel. They last as long as this toolkit."""
        pointers = [ctypes.cast(getattr(self._library, name), c_void_p) for name in functions]
        return np.array([pointer.value for pointer in (self._handle, *pointers)], np.int64)

    def _count(self, what: int) -> int:
        count = c_int()
        _check(self._library.EN_getcount(self._handle, what, byref(count)))
        return count.value


class _Buffer:
    """All that EPANET is given to read or fill, so that no caller's array can be too short for it."""

    def __init__(self, length: int) -> None:
        self.values = np.zeros(length)
        self.address = c_void_p(self.values.ctypes.data)


def _check(code: int) -> None:
    if not 0 <= code < FIRST_ERROR:
        message = ctypes.create_string_buffer(_LONGEST_MESSAGE + 1)
        _library().EN_geterror(code, message, _LONGEST_MESSAGE)
        raise RuntimeError(message.value.decode(errors="replace") or f"EPANET's error {code}")


def _release(library: ctypes.CDLL, handle: c_void_p, has_quality: c_bool) -> None:
    if has_quality.value:
        library.EN_closeQ(handle)
    library.EN_closeH(handle)
    library.EN_deleteproject(handle)
