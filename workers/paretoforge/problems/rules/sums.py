"""The sums of some rules, for whole batches of designs."""

from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.problems.rules.rule import Rules, Terms, real_columns
from paretoforge.problems.rules.table import Table, table_of
from paretoforge.support.arrays import Floats
from paretoforge.support.jit import kernel


class Sums:
    def __init__(self, space: Space, rules: Rules, sums: Sequence[Terms]) -> None:
        self._compute = rules.compute
        self._n_sums = len(sums)
        self.quantities = np.array(sorted({quantity for terms in sums for quantity in terms}), dtype=np.int64)
        self.table = table_of(sums, self.quantities)
        is_column = self.quantities < space.n_columns
        self._are_columns = is_column.all()
        self._least_sizes = np.zeros(len(self.quantities))
        self._least_sizes[is_column] = least_sizes(space)[self.quantities[is_column]]

    def quantities_at(self, values: Floats) -> Floats:
        if self._are_columns:
            return values.take(self.quantities, axis=1)
        return self._compute(values, self.quantities)

    def at(self, values: Floats) -> tuple[Floats, Floats]:
        """Each design's sums, and their *sizes*: the sums of their terms' absolute values."""
        return _add_up(self.quantities_at(values), self._least_sizes, self.table, self._n_sums)


def least_sizes(space: Space) -> Floats:
    """What is added to each column's size. Next to 0, a value has the rounding error of its lower bound."""
    sizes = np.zeros(space.n_columns)
    reals = real_columns(space)
    sizes[reals] = 0.01 * np.abs(space.bounds[0][reals])
    for variable, at, _ in space.placed_genes:
        if variable.is_huge:  # Its gene is on a stretched scale, which is fine next to 0.
            sizes[at] = np.minimum(sizes[at], 1.0)
    return sizes


@kernel
def _add_up(quantities: Floats, least: Floats, table: Table, n_sums: int) -> tuple[Floats, Floats]:
    starts, rows, coefficients = table
    sums, sizes = np.zeros((len(quantities), n_sums)), np.zeros((len(quantities), n_sums))
    for design in range(len(quantities)):
        for j in range(len(least)):
            quantity = quantities[design, j]
            for entry in range(starts[j], starts[j + 1]):
                sums[design, rows[entry]] += coefficients[entry] * quantity
                sizes[design, rows[entry]] += abs(coefficients[entry]) * (abs(quantity) + least[j])
    return sums, sizes
