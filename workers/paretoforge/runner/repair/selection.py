"""Chooses the rules that a projection keeps, so that it stays quick, and puts them in a good order."""

from collections import Counter
from collections.abc import Sequence

from paretoforge.designs.space import Space
from paretoforge.problems.rules.rule import MOST_PROJECTED, Rule, Rules, is_equality, simplex_rules

#: Multiplications in one step of one design, if it breaks every rule. An external problem has fewer designs.
MOST_WORK, MOST_EXTERNAL_WORK = 200_000, 2_000_000


def selected(wanted: Sequence[Rule], rules: Rules, space: Space, most_work: int) -> list[Rule]:
    """All of `wanted` or, if that is too much work, just its equalities.

    The total of any simplex that they move is kept too.
    """
    wanted = [rule for rule in wanted if not rule.is_mirror]
    if len(wanted) <= MOST_PROJECTED:
        everything = _arranged(wanted, rules, space)
        if _work(everything, rules) <= most_work:
            return everything
    equalities = [rule for rule in wanted if is_equality(rule, space)]
    return _arranged(equalities[:MOST_PROJECTED], rules, space)


def _arranged(kept: Sequence[Rule], rules: Rules, space: Space) -> list[Rule]:
    """In order of their last variables. Rules that share variables then lie together, and totals last."""
    moved = set().union(*map(rules.reals_of, kept))
    totals = [rule for rule in simplex_rules(space) if not moved.isdisjoint(rule.terms)]
    return sorted([*kept, *totals], key=lambda rule: (max(rules.reals_of(rule)), len(rule.terms)))


def _work(arranged: Sequence[Rule], rules: Rules) -> int:
    """Of building the system in `polytope`, and of factorising it."""
    n_users: Counter[int] = Counter()
    first_user: dict[int, int] = {}
    widths: list[int] = []
    factorising = 0
    for place, rule in enumerate(arranged):
        columns = rules.reals_of(rule)
        n_users.update(columns)
        first = min(first_user.setdefault(column, place) for column in columns)
        factorising += sum(min(widths[other], other - first) + 1 for other in range(first, place))
        widths.append(place - first)
    return factorising + sum(count * count for count in n_users.values()) // 2
