"""The kernels of `packing`. An item's *amount* counts its levels from the end that uses least."""

from typing import NamedTuple

import numpy as np

from paretoforge.operators.random import Random, uniform
from paretoforge.problems.rules.table import Table
from paretoforge.support.arrays import Bools, Floats, Ints
from paretoforge.support.jit import inner_kernel, kernel

#: Passes over the items, alternately taking away and adding.
_PASSES = 4
#: Filling ends once this many items in a row did not fit. Those that follow are worth little.
_MOST_MISFITS = 48


class Items(NamedTuple):
    genes: Ints
    #: The greatest amount, and whether amounts count down from the last level.
    most: Floats
    flipped: Bools
    #: Whether more of it harms no objective and helps one.
    is_welcome: Bools
    #: What one more of each adds to each row: first the rules, and then the objectives.
    table: Table


class Limits(NamedTuple):
    """For each rule."""

    lower: Floats
    upper: Floats
    #: What it costs to miss a limit by 1.
    penalty: Floats
    #: How far filling stays from the limits, since the formulas may round their sums in another way.
    margin: Floats


class Plans(NamedTuple):
    """How each design is packed."""

    #: Which order of the items it goes by.
    orders: Ints
    #: How many of its worst welcome items it loses first, to make room for others.
    cuts: Ints
    #: The chance that it passes over an item, unless mending has failed once already.
    skipping: Floats

    @classmethod
    def plain(cls, orders: Ints) -> "Plans":
        return cls(orders, np.zeros(len(orders), np.int64), np.zeros(len(orders)))


class _Load(NamedTuple):
    """The design that is being packed: its genes, its amount of each item, and its total for each rule."""

    genes: Floats
    amounts: Floats
    total: Floats


@kernel
def tally(genes: Floats, items: Items, n_rows: int) -> Floats:
    """Each row's total for each design, as (rows, designs)."""
    starts, rows, coefficients = items.table
    totals = np.zeros((n_rows, len(genes)))
    amounts = np.empty(len(genes))
    for item in range(len(items.genes)):
        gene, most, flipped = items.genes[item], items.most[item], items.flipped[item]
        for design in range(len(genes)):
            amounts[design] = _amount(genes[design, gene], most, flipped)
        for entry in range(starts[item], starts[item + 1]):
            row, coefficient = rows[entry], coefficients[entry]
            for design in range(len(genes)):
                totals[row, design] += coefficient * amounts[design]
    return totals


@kernel
def nearest_weightings(weightings: Floats, best: Floats, gains: Floats) -> Ints:
    """For each design, a column of `gains`, the weighting whose `best` it falls least short of."""
    n_objectives, count = gains.shape
    nearest, least, weighted = np.zeros(count, np.int64), np.full(count, np.inf), np.empty(count)
    for weighting in range(len(weightings)):
        weighted[:] = 0.0
        for k in range(n_objectives):
            weight = weightings[weighting, k]
            for design in range(count):
                weighted[design] += weight * gains[k, design]
        for design in range(count):
            shortfall = best[weighting] - weighted[design]
            nearest[design] = weighting if shortfall < least[design] else nearest[design]
            least[design] = min(shortfall, least[design])
    return nearest


@kernel
def pack(
    genes: Floats, totals: Floats, items: Items, limits: Limits, orders: Ints, plans: Plans, random: Random
) -> None:
    """Mend each design in place, and then fill the room that is left.

    Each row of `orders` lists the items from best to worst.
    """
    can_fill = items.is_welcome.any()
    n_rules = len(limits.lower)
    total, amounts = np.empty(n_rules), np.empty(len(items.genes))
    for design in range(len(genes)):
        n_broken = 0
        for rule in range(n_rules):
            total[rule] = totals[rule, design]
            n_broken += not limits.lower[rule] <= total[rule] <= limits.upper[rule]
        order, to_cut, skipping = orders[plans.orders[design]], plans.cuts[design], plans.skipping[design]
        if n_broken or to_cut or can_fill:
            load = _Load(genes[design], amounts, total)
            _read_amounts(load, items)
            _mend(load, items, limits, order, n_broken, to_cut, skipping, random)
            if can_fill:
                _fill(load, items, limits, order, skipping, random)


@inner_kernel
def _read_amounts(load: _Load, items: Items) -> None:
    genes, amounts, _ = load
    places, most, flipped, _, _ = items
    if len(places) == len(genes):  # Every gene is an item, so several can be read at once.
        for item in range(len(places)):
            amounts[item] = _amount(genes[item], most[item], flipped[item])
    else:
        for item in range(len(places)):
            amounts[item] = _amount(genes[places[item]], most[item], flipped[item])


@inner_kernel
def _mend(
    load: _Load,
    items: Items,
    limits: Limits,
    order: Ints,
    n_broken: int,
    to_cut: int,
    skipping: float,
    random: Random,
) -> None:
    """Take items away from the worst on, and add them from the best on, until no rule is broken."""
    starts, rows, coefficients = items.table
    _, amounts, total = load
    lower, upper, _, _ = limits
    n_items = len(order)
    for turn in range(_PASSES):
        is_adding = turn % 2 == 1
        sign = 1.0 if is_adding else -1.0
        rank = -1 if is_adding else n_items
        while n_broken or to_cut:
            if is_adding:
                rank = _next_to_add(order, amounts, items.most, rank)
            else:
                rank = _next_held(order, amounts, rank)
            if not 0 <= rank < n_items:
                break
            if skipping and turn < 2 and uniform(random) < skipping:
                continue

            item = order[rank]
            first, last = starts[item], _end_of_rules(items.table, item, len(total))
            available = items.most[item] - amounts[item] if is_adding else amounts[item]
            while available:
                if to_cut and items.is_welcome[item]:
                    step = available
                    to_cut -= 1
                else:
                    step = _mending_step(sign, available, rows, coefficients, first, last, total, limits)
                if step <= 0:
                    break
                for entry in range(first, last):
                    rule = rows[entry]
                    n_broken -= not lower[rule] <= total[rule] <= upper[rule]
                    total[rule] += sign * step * coefficients[entry]
                    n_broken += not lower[rule] <= total[rule] <= upper[rule]
                available -= step
                amounts[item] += sign * step
                load.genes[items.genes[item]] = _gene(amounts[item], items.most[item], items.flipped[item])
        to_cut = 0


@inner_kernel
def _fill(load: _Load, items: Items, limits: Limits, order: Ints, skipping: float, random: Random) -> None:
    """Add as much of each welcome item as fits, from the best on."""
    starts, rows, coefficients = items.table
    _, amounts, total = load
    lower, upper, _, margin = limits
    misfits, rank = 0, -1
    while misfits < _MOST_MISFITS:
        rank = _next_to_add(order, amounts, items.most, rank)
        if rank == len(order):
            break
        item = order[rank]
        if not items.is_welcome[item] or (skipping and uniform(random) < skipping):
            continue

        first, last = starts[item], _end_of_rules(items.table, item, len(total))
        step = items.most[item] - amounts[item]
        for entry in range(first, last):
            rule, use = rows[entry], coefficients[entry]
            limit = upper[rule] - margin[rule] if use > 0 else lower[rule] + margin[rule]
            step = min(step, (limit - total[rule]) / use)
        if step >= 1:
            step, misfits = np.floor(step), 0
            for entry in range(first, last):
                total[rows[entry]] += step * coefficients[entry]
            amounts[item] += step
            load.genes[items.genes[item]] = _gene(amounts[item], items.most[item], items.flipped[item])
        misfits += amounts[item] < items.most[item]


@inner_kernel
def _end_of_rules(table: Table, item: int, n_rules: int) -> int:
    """Where the item's entries for the rules end, and those for the objectives start."""
    first, last = table.starts[item], table.starts[item + 1]
    while last > first and table.rows[last - 1] >= n_rules:
        last -= 1
    return int(last)


@inner_kernel
def _next_to_add(order: Ints, amounts: Floats, most: Floats, rank: int) -> int:
    """The first rank after `rank` whose item is not at its greatest amount, or the number of items."""
    # Unsigned indices spare the check for negative ones.
    for later in range(rank + 1, len(order)):
        item = np.uint64(order[np.uint64(later)])
        if amounts[item] < most[item]:
            return later
    return len(order)


@inner_kernel
def _next_held(order: Ints, amounts: Floats, rank: int) -> int:
    """The last rank before `rank` whose item the design holds, or -1."""
    for earlier in range(rank - 1, -1, -1):
        if amounts[np.uint64(order[np.uint64(earlier)])] > 0:
            return earlier
    return -1


@kernel
def _gene(amount: float, most: float, flipped: bool) -> float:
    level = most - amount if flipped else amount
    return (level + 0.5) / (most + 1)


@kernel
def _amount(gene: float, most: float, flipped: bool) -> float:
    level = min(np.floor(gene * (most + 1)), most)
    return most - level if flipped else level


@inner_kernel
def _mending_step(
    sign: float,
    available: float,
    rows: Ints,
    coefficients: Floats,
    first: int,
    last: int,
    total: Floats,
    limits: Limits,
) -> float:
    """How much of an item to add or take away, or 0 if that relieves no rule or does more harm than good.

    Taking away may break one rule as much as it relieves another, since adding can then mend it.
    """
    step = np.inf
    for entry in range(first, last):
        rule, change = rows[entry], sign * coefficients[entry]
        excess = total[rule] - limits.upper[rule] if change < 0 else limits.lower[rule] - total[rule]
        if excess > 0:
            step = min(step, max(np.floor(excess / abs(change)), 1.0), available)
    if step == np.inf:
        return 0.0
    harm = 0.0
    for entry in range(first, last):
        rule = rows[entry]
        low, high, before = limits.lower[rule], limits.upper[rule], total[rule]
        after = before + sign * step * coefficients[entry]
        growth = max(after - high, low - after, 0.0) - max(before - high, low - before, 0.0)
        harm += limits.penalty[rule] * growth
    return step if harm < 0 or (harm == 0 and sign < 0) else 0.0
