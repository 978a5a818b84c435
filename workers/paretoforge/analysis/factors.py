"""What gets a share of its own: a scalar, an element of a short vector, or a whole vector."""

from typing import NamedTuple

from paretoforge.designs.space import Space

#: Vectors are split into their elements, the shortest first, while there are at most this many factors.
_MOST_SPLIT = 64


class Factor(NamedTuple):
    name: str
    #: A fixed variable has none.
    genes: slice

    @property
    def is_free(self) -> bool:
        return self.genes.stop > self.genes.start


def factors_of(space: Space) -> list[Factor]:
    longest = _longest_split(space)
    factors = []
    for variable, columns, genes in space.placed_genes:
        if variable.is_indivisible or variable.n_columns > longest:
            factors.append(Factor(variable.name, genes))
            continue
        for column, name in enumerate(variable.column_names, columns.start):
            first, end = space.gene_columns.searchsorted([column, column + 1]).tolist()
            factors.append(Factor(name, slice(first, end)))
    return factors


def _longest_split(space: Space) -> int:
    """Vectors of one length are treated alike."""
    lengths = [variable.n_columns for variable in space.variables if not variable.is_indivisible]
    longest = 1
    for candidate in sorted(set(lengths)):
        n_factors = len(space.variables) + sum(length - 1 for length in lengths if length <= candidate)
        if n_factors > _MOST_SPLIT:
            break
        longest = candidate
    return longest
