"""Reads what a program's constraints demand, as `Rules`. It undoes what `ConstraintCompiler` wrote."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretoforge.designs.space import Space
from paretoforge.problems.formula.machine import Op
from paretoforge.problems.formula.program import Program
from paretoforge.problems.formula.sums import Sum, SumReader, TooTangledError
from paretoforge.problems.rules.rule import (
    MOST_PROJECTED,
    ROUNDING,
    Rule,
    Rules,
    Terms,
    is_equality,
    real_columns,
    simplex_rules,
)

#: An equality's default. A wider one is room that the user means the search to have.
DEFAULT_TOLERANCE = 1e-6

_LOGIC = {Op.MAX, Op.FMIN, Op.AND, Op.OR}


def read_rules(
    program: Program, space: Space, outputs: Sequence[int], tolerances: Sequence[float | None]
) -> Rules | None:
    """`outputs` are the registers of the objectives and then of the constraints, which `tolerances` are for.

    None if there are no constraints, or if they are too tangled to read quickly.
    """
    if not tolerances:
        return None
    objectives, excesses = outputs[: -len(tolerances)], outputs[-len(tolerances) :]
    reader = SumReader(program, real_columns(space).tolist())
    try:
        written: list[Rule] = []
        for constraint, (excess, tolerance) in enumerate(zip(excesses, tolerances, strict=True)):
            written.extend(_Constraint(reader, constraint, tolerance).rules(excess))
        rules = _with_opposites_joined(written)
        quantities = {quantity for rule in rules for quantity in rule.terms}
        quantities.update(column for rule in simplex_rules(space) for column in rule.terms)
        reals = {quantity: reader.reals(quantity) for quantity in quantities}
        unkept = _unkept(reader, rules, reals, space)
        sums = [reader.sum(register).terms for register in objectives]
    except TooTangledError:
        return None
    are_linear = all(max(terms, default=0) < program.n_columns and _are_finite(terms) for terms in sums)
    return Rules(rules, written, sums if are_linear else [], program.n_columns, reals, program.run, unkept)


class _Constraint:
    def __init__(self, reader: SumReader, place: int, tolerance: float | None) -> None:
        self._reader = reader
        self._place = place
        self._tolerance = tolerance

    def rules(self, excess: int) -> Iterator[Rule]:
        for register in self._parts(excess, Op.MAX):
            condition = self._negated(register)
            if condition is None:
                rules = [self._rule_of_excess(register)]
            else:
                rules = [self._rule_of_condition(part, register) for part in self._parts(condition, Op.AND)]
            for rule in rules:
                is_sound = _are_finite(rule.terms) and math.isfinite(rule.upper)
                yield rule if is_sound else Rule(self._place, {register: 1.0}, -math.inf, 0.0)

    def _parts(self, register: int, op: Op) -> Iterator[int]:
        """The registers that `op` combines into this one."""
        seen, waiting = set(), [register]
        while waiting:
            current = waiting.pop()
            if current in seen:
                continue
            seen.add(current)
            writer = self._reader.instruction(current)
            if writer and writer.op == op:
                waiting += [writer.b, writer.a]
            else:
                yield current

    def _negated(self, register: int) -> int | None:
        """The condition of which this is the opposite."""
        writer = self._reader.instruction(register)
        if not writer or writer.op != Op.EQUAL or self._reader.constants.get(writer.b) != 0:
            return None
        inner = self._reader.instruction(writer.a)
        is_condition = inner and inner.op in (Op.AND, Op.EQUAL, Op.LESS, Op.LESS_EQUAL)
        return writer.a if is_condition else None

    def _rule_of_excess(self, register: int) -> Rule:
        reader = self._reader
        writer = reader.instruction(register)
        if (
            writer
            and writer.op == Op.WHERE
            and writer.a == writer.b
            and reader.constants.get(writer.c, 0) > 0
        ):
            return self._at_most_zero(reader.sum(writer.a), is_strict=True)
        if writer and writer.op == Op.SUBTRACT and writer.b in reader.constants:
            distance = reader.instruction(writer.a)
            if distance and distance.op == Op.ABS:
                return self._near_zero(reader.sum(distance.a), reader.constants[writer.b])
        return self._at_most_zero(reader.sum(register))

    def _rule_of_condition(self, register: int, excess: int) -> Rule:
        """`excess` stands in for a part of "and" that is a number, which holds wherever it is not 0."""
        reader = self._reader
        writer = reader.instruction(register)
        if writer and writer.op == Op.EQUAL:
            return self._near_zero(reader.sum(writer.a, minus=writer.b), 0.0)
        if writer and writer.op in (Op.LESS, Op.LESS_EQUAL):
            return self._at_most_zero(reader.sum(writer.a, minus=writer.b), is_strict=writer.op == Op.LESS)
        if writer and writer.op == Op.OR:
            return self._at_most_zero(Sum({register: -1.0}, 1.0))
        return self._at_most_zero(Sum({} if reader.constants.get(register) else {excess: 1.0}, 0.0))

    def _at_most_zero(self, gap: Sum, *, is_strict: bool = False) -> Rule:
        return Rule(self._place, gap.terms, -math.inf, -gap.constant, is_strict=is_strict)

    def _near_zero(self, gap: Sum, room: float) -> Rule:
        middle = -gap.constant
        is_equation = room in (0, self._tolerance)
        target = middle if is_equation and room <= DEFAULT_TOLERANCE else None
        return Rule(self._place, gap.terms, middle - room, middle + room, target, is_equation=is_equation)


def _with_opposites_joined(rules: list[Rule]) -> list[Rule]:
    """Inequalities that limit one sum from both sides each get both limits, and so may be an equality."""
    groups = defaultdict(list)
    for index, rule in enumerate(rules):
        if rule.terms and not rule.is_two_sided and not rule.is_strict:
            lead = _lead(rule)
            groups[tuple((quantity, factor / lead) for quantity, factor in rule.terms.items())].append(index)
    joined = list(rules)
    for indices in groups.values():
        members = [rules[index] for index in indices]
        low = max((rule.upper / _lead(rule) for rule in members if _lead(rule) < 0), default=None)
        high = min((rule.upper / _lead(rule) for rule in members if _lead(rule) > 0), default=None)
        if low is None or high is None or low - high > ROUNDING * abs(low):
            continue
        for index, rule in zip(indices, members, strict=True):
            lower, upper = sorted((low * _lead(rule), high * _lead(rule)))
            is_exact = high - low <= ROUNDING * abs(low)
            joined[index] = rule._replace(
                lower=lower, upper=upper, target=lower if is_exact else None, is_mirror=index != indices[0]
            )
    return joined


def _lead(rule: Rule) -> float:
    return next(iter(rule.terms.values()))


def _unkept(
    reader: SumReader, rules: list[Rule], reals: dict[int, frozenset[int]], space: Space
) -> list[int]:
    """The constraints with an equality as one of several alternatives, or with too many equalities."""
    movable = [rule for rule in rules if not rule.is_mirror and any(map(reals.get, rule.terms))]
    equalities = [rule for rule in movable if is_equality(rule, space)]
    places = {rule.constraint for rule in equalities[MOST_PROJECTED:]}
    for rule in rules:
        if any(_hides_equality(reader, quantity) for quantity in rule.terms):
            places.add(rule.constraint)
    return sorted(places)


def _hides_equality(reader: SumReader, register: int) -> bool:
    """Whether it is a choice among conditions, one of which is an equality of real variables."""
    seen, waiting = set(), [(register, False)]
    while waiting:
        current, is_alternative = entry = waiting.pop()
        writer = reader.instruction(current)
        if writer is None or entry in seen:
            continue
        seen.add(entry)
        if writer.op in _LOGIC:
            is_alternative |= writer.op in (Op.FMIN, Op.OR)
            waiting += [(writer.a, is_alternative), (writer.b, is_alternative)]
        elif writer.op == Op.EQUAL:
            if is_alternative and (reader.reals(writer.a) or reader.reals(writer.b)):
                return True
            waiting.append((writer.a, is_alternative))
        elif writer.op == Op.SUBTRACT and is_alternative:
            distance = reader.instruction(writer.a)
            is_narrow = reader.constants.get(writer.b, math.inf) <= DEFAULT_TOLERANCE
            if distance and distance.op == Op.ABS and is_narrow and reader.reals(distance.a):
                return True
    return False


def _are_finite(terms: Terms) -> bool:
    return all(map(math.isfinite, terms.values()))
