"""The terms of several sums as one sparse matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretoforge.problems.rules.rule import Terms
from paretoforge.support.arrays import Floats, Ints


class Table(NamedTuple):
    """By quantity: the entries of the j-th lie from `starts[j]` to `starts[j + 1]`, in order of row."""

    starts: Ints
    rows: Ints
    coefficients: Floats

    @property
    def places(self) -> Ints:
        """Each entry's j."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def table_of(sums: Sequence[Terms], quantities: Ints) -> Table:
    """A row for each sum. `quantities` are ascending, and terms of any others are left out."""
    rows = np.repeat(np.arange(len(sums)), [len(terms) for terms in sums])
    named = np.array([quantity for terms in sums for quantity in terms], dtype=np.int64)
    coefficients = np.array([factor for terms in sums for factor in terms.values()], dtype=float)
    entries = np.flatnonzero(np.isin(named, quantities))
    entries = entries[named[entries].argsort(kind="stable")]
    starts = np.append(named[entries].searchsorted(quantities), len(entries))
    return Table(starts, rows[entries], coefficients[entries])
