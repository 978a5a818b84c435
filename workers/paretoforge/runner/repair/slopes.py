"""The slopes of rules by the real variables, where some of their terms are nonlinear."""

from collections.abc import Mapping, Sequence

import numpy as np

from paretoforge.problems.rules.rule import Rules, Terms
from paretoforge.problems.rules.table import table_of
from paretoforge.support.arrays import Floats, Ints

#: A probe's length, as a share of its variable's size, and the least size, as a share of its scale.
_PROBE, _LEAST_SIZE = 1e-7, 1e-3
#: Probed designs are evaluated this many numbers at a time.
_MOST_CELLS = 2_000_000


class Slopes:
    """A linear term's slope is its coefficient. A nonlinear quantity's comes from a finite difference.

    Variables that share no such quantity are probed together (Curtis, Powell and Reid, 1974), so a sum of
    squares takes one probe however many variables it has.
    """

    def __init__(self, rules: Rules, sums: Sequence[Terms], columns: Ints) -> None:
        self._compute = rules.compute
        self._columns = columns
        linear = [
            {column: terms.get(column, 0.0) for quantity in terms for column in rules.reals[quantity]}
            for terms in sums
        ]
        #: It has an entry wherever a slope can be other than 0.
        self.table = table_of(linear, columns)
        entry_of = {
            (row, column): entry
            for entry, (row, column) in enumerate(
                zip(self.table.rows.tolist(), columns[self.table.places].tolist(), strict=True)
            )
        }
        # What each nonlinear quantity adds to an entry, through one of its variables.
        parts = [
            (entry_of[row, column], quantity, column, coefficient)
            for row, terms in enumerate(sums)
            for quantity, coefficient in terms.items()
            if quantity >= rules.n_columns
            for column in sorted(rules.reals[quantity])
        ]
        self.are_constant = not parts
        if parts:
            self._entries, quantities, through, self._coefficients = map(np.array, zip(*parts, strict=True))
            self._quantities, self._quantity_of = np.unique(quantities, return_inverse=True)
            self._variable_of = columns.searchsorted(through)
            self._groups = _groups(columns, self._quantities, rules.reals)

    def at(self, values: Floats, scales: Floats, upper: Floats) -> Floats:
        """The entries of `table` for each design. Probes go upwards, unless that would pass `upper`."""
        points = values[:, self._columns]
        steps = _PROBE * np.maximum(np.abs(points), _LEAST_SIZE * scales)
        probed = np.where(points + steps <= upper, points + steps, points - steps)
        n_probes = int(self._groups.max()) + 2
        chunk = max(_MOST_CELLS // (n_probes * max(values.shape[1], len(self._quantities))), 1)
        slopes = np.tile(self.table.coefficients, (len(values), 1))
        for start in range(0, len(values), chunk):
            at = slice(start, start + chunk)
            designs = np.repeat(values[at, None], n_probes, axis=1)  # The last of each stays as it is.
            designs[:, self._groups, self._columns] = probed[at]
            results = self._compute(designs.reshape(-1, values.shape[1]), self._quantities)
            results = results.reshape(len(designs), n_probes, -1)
            rises = (
                results[:, self._groups[self._variable_of], self._quantity_of]
                - results[:, -1, self._quantity_of]
            )
            parts = self._coefficients * rises / (probed[at] - points[at])[:, self._variable_of]
            np.add.at(slopes[at].T, self._entries, np.where(np.isfinite(parts), parts, 0.0).T)
        return slopes


def _groups(columns: Ints, quantities: Ints, reals: Mapping[int, frozenset[int]]) -> Ints:
    """For each column, the first group in which no other column shares a quantity with it."""
    used_by: dict[int, list[int]] = {column: [] for column in columns.tolist()}
    for quantity in quantities.tolist():
        for column in reals[quantity]:
            used_by[column].append(quantity)
    # For each quantity, the groups of its columns so far, as the bits of a number.
    taken = dict.fromkeys(quantities.tolist(), 0)
    groups = []
    for users in used_by.values():
        barred = 0
        for quantity in users:
            barred |= taken[quantity]
        lowest_free_bit = ~barred & (barred + 1)
        for quantity in users:
            taken[quantity] |= lowest_free_bit
        groups.append(lowest_free_bit.bit_length() - 1)
    return np.array(groups, dtype=np.int64)
