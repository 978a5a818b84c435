"""Repairs linear rules on binary and integer variables, such as a knapsack's capacities or a count.

Items are taken away until the rules hold, and added where a rule asks for more. With linear objectives they
go in order of profit for weight, under the weighting of the objectives that suits the design best
(Jaszkiewicz, 2002). The room that is left is then filled, but only with items that harm no objective, so
every Pareto-optimal design stays within reach. The order is followed loosely, which keeps designs varied.
With other objectives the order is random, and nothing is filled.
"""

from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.operators.directions import spread_directions
from paretoforge.operators.random import Random, permutation, seeded, uniform_matrix
from paretoforge.problems.rules.rule import ROUNDING, Rule, Terms
from paretoforge.problems.rules.table import Table, table_of
from paretoforge.runner.repair.greedy import Items, Limits, Plans, nearest_weightings, pack, tally
from paretoforge.support.arrays import Floats, Ints
from paretoforge.support.jit import kernel

_WEIGHTINGS, _RANDOM_ORDERS = 128, 16
#: The shares of designs that go by a random weighting, that are first emptied too, and that lose some items.
_STRAYING, _EMPTYING, _CUTTING = 0.1, 0.02, 0.1
#: The most items that a repeat loses, and the greatest chance that an item is passed over.
_MOST_SHAKEN, _MOST_SKIPPING = 8, 0.6
#: Inequalities are mended first: adding items can mend a count afterwards, but not a capacity.
_INEQUALITY_PENALTY = 1024.0


class Packing:
    def __init__(self, space: Space, rules: Sequence[Rule], gains: Sequence[Terms], *, fills: bool) -> None:
        """`rules` use only whole variables. `gains` are the objectives, maximised, if they are linear.

        `fills` says that no other constraint could be broken by adding an item.
        """
        named = {column for rule in rules for column in rule.terms}
        columns = np.array(sorted(named.intersection(space.gene_columns.tolist())), dtype=np.int64)
        genes = space.gene_columns.searchsorted(columns)
        most = (space.levels[genes] - 1).astype(np.float64)
        self._n_rules, self._n_rows = len(rules), len(rules) + len(gains)
        table = table_of([*(rule.terms for rule in rules), *gains], columns)

        sizes = self._mean_sizes(table)
        places, is_rule = table.places, table.rows < self._n_rules
        shares = table.coefficients / sizes[table.rows]
        use = np.bincount(places[is_rule], shares[is_rule], len(columns))
        flipped = use < 0
        table = table._replace(coefficients=np.where(flipped[places], -1, 1) * table.coefficients)
        # Each objective's gain from one more of each item, with objectives in any units weighing alike.
        profits = np.zeros((len(gains), len(columns)))
        scaled = table.coefficients / sizes[table.rows]
        profits[table.rows[~is_rule] - self._n_rules, places[~is_rule]] = scaled[~is_rule]
        is_welcome = np.asarray((profits >= 0).all(axis=0) & (profits > 0).any(axis=0) & fills)
        self._items = Items(genes, most, flipped, is_welcome, table)

        emptiest = space.bounds[0].copy()
        emptiest[columns[flipped]] += most[flipped]
        self._limits = _limits(rules, emptiest, space.bounds, sizes[: self._n_rules])
        self._is_guided = bool(gains)
        if self._is_guided:
            weightings = spread_directions(_WEIGHTINGS, len(gains)) if len(gains) > 1 else np.ones((1, 1))
            worth = _weighted(weightings, profits) / np.maximum(np.abs(use), ROUNDING)
            self._orders = (-worth).argsort(axis=1, kind="stable")
            self._weightings = weightings / sizes[self._n_rules :]
            self._best = self._greedy_gains(space.n_genes)

    def apply(self, genes: Floats, random: Random, *, are_repeats: bool) -> None:
        """Repair every row, in place. Repeats are shaken, or the same greedy steps would lead them back."""
        count, n_items = len(genes), len(self._items.genes)
        totals = tally(genes, self._items, self._n_rows)
        if self._is_guided:
            orders = self._orders
            nearest = nearest_weightings(self._weightings, self._best, totals[self._n_rules :])
            plans = Plans(*_varied_plans(nearest, len(orders), n_items, are_repeats, random))
        else:
            orders = np.array([permutation(random, n_items) for _ in range(min(count, _RANDOM_ORDERS))])
            plans = Plans.plain(np.arange(count) % len(orders))
        pack(genes, totals, self._items, self._limits, orders, plans, random)

    def _mean_sizes(self, table: Table) -> Floats:
        """Of each row's coefficients, or 1 if it has none."""
        sums = np.bincount(table.rows, np.abs(table.coefficients), self._n_rows)
        counts = np.bincount(table.rows, minlength=self._n_rows)
        return np.where(counts > 0, sums / np.maximum(counts, 1), 1.0)

    def _greedy_gains(self, n_genes: int) -> Floats:
        """What each weighting gains by packing from scratch. A design suits the one that it is nearest to."""
        items, count = self._items, len(self._orders)
        genes = np.zeros((count, n_genes))
        genes[:, items.genes] = ~items.flipped
        totals = tally(genes, items, self._n_rows)
        pack(genes, totals, items, self._limits, self._orders, Plans.plain(np.arange(count)), seeded(0))
        gains = tally(genes, items, self._n_rows)[self._n_rules :]
        return (self._weightings * gains.T).sum(axis=1)


@kernel
def _varied_plans(
    nearest: Ints, n_orders: int, n_items: int, are_repeats: bool, random: Random
) -> tuple[Ints, Ints, Floats]:
    """The fields of `Plans`. Most designs go by the order of their `nearest` weighting, and lose no items."""
    count = len(nearest)
    draws = uniform_matrix(random, 4, count)
    orders, cuts, skipping = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    for design in range(count):
        kind, size, looseness, weighting = draws[:, design]
        orders[design] = int(weighting * n_orders) if kind < _STRAYING else nearest[design]
        n_cut = 0.0
        if kind < _EMPTYING:
            n_cut, looseness = float(n_items), 0.0
        elif kind > 1 - _CUTTING:
            n_cut = n_items**size
        if are_repeats:
            n_cut += 2 + _MOST_SHAKEN * size
            looseness = 0.5 + 0.5 * looseness
        cuts[design], skipping[design] = int(n_cut), _MOST_SKIPPING * looseness
    return orders, cuts, skipping


def _limits(rules: Sequence[Rule], emptiest: Floats, bounds: tuple[Floats, Floats], sizes: Floats) -> Limits:
    """On what the items' amounts add to the design `emptiest`."""
    largest = np.maximum(np.abs(bounds[0]), np.abs(bounds[1]))
    limits = Limits(*np.empty((4, len(rules))))
    for row, rule in enumerate(rules):
        columns, coefficients = list(rule.terms), np.array(list(rule.terms.values()))
        base = (coefficients * emptiest[columns]).sum()
        if (coefficients == np.floor(coefficients)).all():  # Such sums are exact.
            margin = 0.0
            upper = np.ceil(rule.upper) - 1 if rule.is_strict else np.floor(rule.upper)
            lower = np.ceil(rule.lower)
        else:
            margin = ROUNDING * (np.abs(coefficients) * largest[columns]).sum()
            lower, upper = rule.lower - margin, rule.upper + (-margin if rule.is_strict else margin)
        limits.lower[row], limits.upper[row], limits.margin[row] = lower - base, upper - base, 2 * margin
        limits.penalty[row] = (1.0 if rule.is_two_sided else _INEQUALITY_PENALTY) / sizes[row]
    return limits


def _weighted(weightings: Floats, by_objective: Floats) -> Floats:
    """The matrix product, summed in an order that does not depend on the processor."""
    product = np.zeros((len(weightings), by_objective.shape[1]))
    for weights, row in zip(weightings.T, by_objective, strict=True):
        product += weights[:, None] * row
    return product
