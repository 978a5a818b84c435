"""The nearest point that meets linear equalities and inequalities within bounds.

It is Newton's method on the dual problem (as in Hager and Zhang, 2016). For multipliers m, the nearest point
is `clip(start - A.T @ m)`, so each step solves a system with one equation for each rule, whatever the number
of variables, and any number of variables can reach a bound at once. Each rule has a *slack*: a further
variable between the rule's limits, which equals the rule's sum and costs little to move. A rule is
left out until it is broken.
"""

import numpy as np

from paretoforge.problems.rules.rule import ROUNDING
from paretoforge.problems.rules.table import Table
from paretoforge.support.arrays import Bools, Floats
from paretoforge.support.jit import kernel

_MOST_STEPS, _MOST_TRIES = 60, 40
#: As shares of a sum's size: the error to stop at, and how far inside an inequality to aim.
GOAL, _MARGIN = 1e-15, ROUNDING / 20
#: Rules may contradict each other by a hair. Below this error, no step is lengthened, since that would
#: chase the contradiction, and only so many are taken that gain nothing.
_NEAR, _PATIENCE = 1e-4, 8
#: A step's length is good enough once the dual's slope has fallen to this share.
_FLAT = 0.02
#: How much more readily a slack moves than the variables of its rule.
_SLACK_SCALE = 2.0
#: Damping keeps redundant rules, and rules whose variables are all on bounds, from making a system singular.
_LEAST_DAMPING, _DAMPING = 1e-12, 0.01


@kernel
def project(
    points: Floats,
    scales: Floats,
    holds: Floats,
    box: Floats,
    table: Table,
    slopes: Floats,
    rest: Floats,
    limits: Floats,
) -> Bools:
    """Move the rows of `points` that break a rule, in place. Returns which they were.

    One that cannot meet the rules ends as near to them as it came.

    Distance is measured in `scales`. A variable on a bound stays there unless the rules pull it further than
    its `holds`. `box` has the variables' lower bounds, upper bounds and least sizes as rows, and `limits`
    the rules' lower and upper limits. A rule's sum is its `rest` plus its `slopes` times the point, where
    `table` says which entries `slopes` has. `scales` and `slopes` have a row for each point, or one for all.
    """
    starts, rows, _ = table
    n, m = points.shape[1], limits.shape[1]
    # For the variables and then the slacks. `free` is where each would be without bounds.
    free, low, high = np.empty(n + m), np.empty(n + m), np.empty(n + m)
    scale, pull = np.empty(n + m), np.empty(n + m)
    sums, sizes, norms, misses, step = np.empty(m), np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    x, scaled, system = np.empty(n), np.empty(len(rows)), np.empty((m, m))
    is_engaged, moved = np.zeros(m, np.bool_), np.zeros(len(points), np.bool_)
    for j in range(n):
        low[j], high[j] = box[0, j], box[1, j]

    for p in range(len(points)):
        slope, least_error, last_gain = slopes[p % len(slopes)], np.inf, 0
        for j in range(n):
            x[j] = points[p, j]
        for iteration in range(_MOST_STEPS):
            for i in range(m):
                sums[i], sizes[i] = rest[p, i], abs(rest[p, i])
            for j in range(n):
                for entry in range(starts[j], starts[j + 1]):
                    sums[rows[entry]] += slope[entry] * x[j]
                    sizes[rows[entry]] += abs(slope[entry]) * (abs(x[j]) + box[2, j])
            error = 0.0
            for i in range(m):
                beyond = max(sums[i] - limits[1, i], limits[0, i] - sums[i])
                if beyond > 0 and (iteration == 0 or norms[i] > 0):
                    error = max(error, beyond / sizes[i])
            if error < 0.5 * least_error:
                last_gain = iteration
            if error <= least_error:
                least_error = error
                for j in range(n):
                    points[p, j] = x[j]
            patience = 1 if least_error < ROUNDING / 4 else _PATIENCE if least_error < _NEAR else _MOST_STEPS
            if error <= GOAL or iteration - last_gain >= patience:
                break

            if iteration == 0:
                moved[p] = True
                _normalise(table, slope, scales[p % len(scales)], norms, scaled)
                for j in range(n):
                    free[j], scale[j] = x[j], scales[p % len(scales), j]
                    if x[j] <= low[j]:
                        free[j] -= holds[p, j] * scale[j]
                    elif x[j] >= high[j]:
                        free[j] += holds[p, j] * scale[j]
                for i in range(m):
                    is_engaged[i], scale[n + i] = False, _SLACK_SCALE * norms[i]
            for i in range(m):
                margin = min(_MARGIN * sizes[i], 0.5 * (limits[1, i] - limits[0, i]))
                low[n + i], high[n + i] = limits[0, i] + margin, limits[1, i] - margin
                if not is_engaged[i]:
                    free[n + i] = sums[i]
                    is_engaged[i] = norms[i] > 0 and not low[n + i] < sums[i] < high[n + i]
                slack = min(max(free[n + i], low[n + i]), high[n + i])
                misses[i] = (sums[i] - slack) / norms[i] if is_engaged[i] else 0.0

            _newton_step(table, scaled, free, low, high, is_engaged, misses, system, step)
            rise = 0.0
            for j in range(n):
                pull[j] = 0.0
                for entry in range(starts[j], starts[j + 1]):
                    pull[j] += scaled[entry] * step[rows[entry]]
            for i in range(m):
                pull[n + i] = -_SLACK_SCALE * step[i]
                rise += step[i] * misses[i]
            length = _step_length(free, low, high, scale, pull, rise)
            if error < _NEAR:
                length = min(length, 1.0)
            if not length > 0:
                break
            for j in range(n + m):
                free[j] -= length * scale[j] * pull[j]
            for j in range(n):
                x[j] = min(max(free[j], low[j]), high[j])
    return moved


@kernel
def _normalise(table: Table, slope: Floats, scale: Floats, norms: Floats, scaled: Floats) -> None:
    """Write the slopes by scaled variables to `scaled`, with each rule divided by its entry of `norms`.

    That is 0 for a rule which no variable can change.
    """
    starts, rows, _ = table
    for i in range(len(norms)):
        norms[i] = 0.0
    for j in range(len(scale)):
        for entry in range(starts[j], starts[j + 1]):
            scaled[entry] = slope[entry] * scale[j]
            norms[rows[entry]] += abs(scaled[entry])
    for entry in range(len(rows)):
        if scaled[entry]:
            scaled[entry] /= norms[rows[entry]]


@kernel
def _newton_step(
    table: Table,
    scaled: Floats,
    free: Floats,
    low: Floats,
    high: Floats,
    is_engaged: Bools,
    misses: Floats,
    system: Floats,
    step: Floats,
) -> None:
    """The change of the multipliers that would end the misses if no variable reached or left a bound.

    The Cholesky factor is worked out only from each row's first entry on, so chains of balances are cheap.
    """
    starts, rows, _ = table
    m = len(misses)
    n = len(free) - m
    # The engaged rules, each rule's place among them, and the first entry of each row of the system.
    engaged, place, first = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(m, np.int64)
    count, worst = 0, 0.0
    for i in range(m):
        place[i] = -1
        if is_engaged[i]:
            engaged[count], place[i], first[count] = i, count, count
            worst = max(worst, abs(misses[i]))
            for k in range(count + 1):
                system[count, k] = 0.0
            if low[n + i] < free[n + i] < high[n + i]:
                system[count, count] = _SLACK_SCALE**2
            count += 1
    for j in range(n):
        if low[j] < free[j] < high[j]:
            for entry in range(starts[j], starts[j + 1]):
                a = place[rows[entry]]
                if a < 0:
                    continue
                for other in range(starts[j], entry + 1):
                    b = place[rows[other]]
                    if b >= 0:
                        system[a, b] += scaled[entry] * scaled[other]
                        first[a] = min(first[a], b)

    damping = _LEAST_DAMPING + _DAMPING * min(worst, 1.0)
    solution = np.empty(count)
    for a in range(count):
        added = damping * (system[a, a] if system[a, a] > 0 else 1.0)
        solution[a] = misses[engaged[a]]
        for b in range(first[a], a + 1):
            entry_left = system[a, b]
            for k in range(max(first[a], first[b]), b):
                entry_left -= system[a, k] * system[b, k]
            if b < a:
                system[a, b] = entry_left / system[b, b]
                solution[a] -= system[a, b] * solution[b]
            else:
                system[a, a] = np.sqrt(max(entry_left, 0.0) + added)
        solution[a] /= system[a, a]
    for i in range(m):
        step[i] = 0.0
    for a in range(count - 1, -1, -1):
        step[engaged[a]] = solution[a] / system[a, a]
        for b in range(first[a], a):
            solution[b] -= system[a, b] * step[engaged[a]]


@kernel
def _step_length(free: Floats, low: Floats, high: Floats, scales: Floats, pull: Floats, rise: float) -> float:
    """About where the dual's slope, which starts at `rise`, has fallen to 0.

    If it never does, the rules cannot be met, and this is the length after which nothing more moves.
    """
    short, long, length = 0.0, np.inf, 1.0
    for _ in range(_MOST_TRIES):
        slope, bend, is_spent = rise, 0.0, True
        for j in range(len(free)):
            speed = -scales[j] * pull[j]
            if speed:
                now = min(max(free[j], low[j]), high[j])
                down, up = low[j] - now, high[j] - now
                change = free[j] - now + length * speed
                slope += pull[j] * min(max(change, down), up) / scales[j]
                if down < change < up:
                    bend += pull[j] * pull[j]
                is_spent &= change >= up if speed > 0 else change <= down
        if abs(slope) <= _FLAT * rise or (is_spent and slope > 0):
            return length
        if slope > 0:
            short = length
        else:
            long = length
        length += slope / bend
        if not short < length < long:
            length = 8 * short if long == np.inf else short + (long - short) / (2 if short else 8)
    return short
