"""Reads a program's registers back as weighted sums of quantities (see `problems.rules`)."""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

from paretoforge.problems.formula.listing import Instruction, Listing
from paretoforge.problems.formula.machine import Op
from paretoforge.problems.formula.steps import Step
from paretoforge.problems.rules.rule import Terms

#: Registers visited in all. Sums that share their parts, as those of `cumsum` do, could take minutes.
_MOST_VISITS = 3_000_000
#: Operations whose result changes only in jumps.
_STEPPED = {Op.LESS, Op.LESS_EQUAL, Op.EQUAL, Op.AND, Op.OR, Op.SIGN, Op.FLOOR, Op.CEIL, Op.ROUND}
_WITH_TABLES = {Op.PICK, Op.INTERPOLATE}


class TooTangledError(Exception):
    """The formulas would take too long to read."""


class Sum(NamedTuple):
    terms: Terms
    constant: float


class SumReader:
    """Any operation that it does not know to be linear gives a quantity of its own."""

    def __init__(self, program: Listing, real_columns: Iterable[int]) -> None:
        self._program = program
        self.constants = program.constants
        self._real_columns = frozenset(real_columns)
        self._writers: dict[int, Instruction | Step] = {}
        #: For a register that repeats an earlier one's work, that register.
        self._twins: dict[int, int] = {}
        self._visits = 0
        self._index()

    def instruction(self, register: int) -> Instruction | None:
        writer = self._writers.get(register)
        return writer if isinstance(writer, Instruction) else None

    def sum(self, register: int, minus: int | None = None) -> Sum:
        """Each register hands its coefficient down to its operands, the latest register first."""
        pending = {self._original(register): 1.0}
        if minus is not None:
            pending[self._original(minus)] = pending.get(self._original(minus), 0.0) - 1.0
        latest_first = sorted(-waiting for waiting in pending)
        terms, constant = {}, 0.0
        while latest_first:
            current = -heapq.heappop(latest_first)
            coefficient = pending.pop(current)
            if not coefficient:
                continue
            if current in self.constants:
                constant += coefficient * self.constants[current]
                continue
            parts = self._linear_parts(current)
            if parts is None:
                terms[current] = coefficient
                continue
            self._count(len(parts))
            for part, factor in parts:
                original = self._original(part)
                if original not in pending:
                    pending[original] = 0.0
                    heapq.heappush(latest_first, -original)
                pending[original] += coefficient * factor
        return Sum(dict(reversed(terms.items())), constant)

    def reals(self, register: int) -> frozenset[int]:
        """The real variables' columns with which the register changes smoothly."""
        seen, waiting = {register}, [register]
        while waiting:
            operands = self._smooth_operands(waiting.pop())
            self._count(len(operands))
            waiting.extend(operands - seen)
            seen |= operands
        return self._real_columns.intersection(seen)

    def _index(self) -> None:
        first_to_compute: dict[tuple[int, ...], int] = {}
        for writer in self._program.walk():
            if isinstance(writer, Step):
                self._writers.update(dict.fromkeys(writer.outputs, writer))
                continue
            self._writers[writer.target] = writer
            if writer.op not in _WITH_TABLES:
                work = (writer.op, *map(self._original, (writer.a, writer.b, writer.c)))
                original = first_to_compute.setdefault(work, writer.target)
                if original != writer.target:
                    self._twins[writer.target] = original

    def _original(self, register: int) -> int:
        return self._twins.get(register, register)

    def _linear_parts(self, register: int) -> list[tuple[int, float]] | None:
        """The registers that it is a weighted sum of, with their weights."""
        writer = self._writers.get(register)
        if writer is None:
            return None
        if isinstance(writer, Step):
            if writer.weights is None:
                return None
            weights = writer.weights[register - writer.outputs[0]]
            return [(writer.inputs[0][at], float(weights[at])) for at in weights.nonzero()[0]]
        op, _, a, b, c = writer
        if op == Op.ADD:
            return [(a, 1.0), (b, 1.0)]
        if op == Op.SUBTRACT:
            return [(a, 1.0), (b, -1.0)]
        if op == Op.NEGATE:
            return [(a, -1.0)]
        if op == Op.DIVIDE and self.constants.get(b):
            return [(a, 1 / self.constants[b])]
        if op == Op.WHERE and a in self.constants:
            return [(b if self.constants[a] else c, 1.0)]
        if op in (Op.MULTIPLY, Op.MULTIPLY_ADD) and (a in self.constants or b in self.constants):
            product = (b, self.constants[a]) if a in self.constants else (a, self.constants[b])
            return [product] if op == Op.MULTIPLY else [product, (c, 1.0)]
        return None

    def _smooth_operands(self, register: int) -> set[int]:
        writer = self._writers.get(register)
        if writer is None:
            return set()
        if isinstance(writer, Step):
            return set().union(*writer.inputs)
        if writer.op in _STEPPED:
            return set()
        if writer.op == Op.WHERE:
            return {writer.b, writer.c}
        return set(self._program.operands(writer))

    def _count(self, visits: int) -> None:
        self._visits += visits
        if self._visits > _MOST_VISITS:
            raise TooTangledError
