"""The guarantee that a sample of a given size buys."""

from dataclasses import dataclass
from typing import Self

from duckqid._base.messages import Note, Notes, Option
from duckqid._results.result import Basis
from duckqid._sampling.bounds import Guarantee
from duckqid._sampling.samples import Sample


@dataclass(frozen=True)
class Backing:
    """What stands behind an answer from a sample."""

    basis: Basis
    delta: float
    notes: Notes = ()

    @classmethod
    def of(cls, sample: Sample, guarantee: Guarantee, delta: float) -> Self:
        if sample.is_whole:
            return cls("exact", 0.0)
        if sample.size == guarantee.size(delta):
            return cls("sample", delta)
        bought = guarantee.delta(sample.size)
        if bought < 1:
            return cls("sample", bought)
        template = "A sample of {size:,} is too small for any guarantee; {delta} needs {needed:,}."
        facts = {"size": sample.size, "delta": Option("delta", delta), "needed": guarantee.size(delta)}
        return cls("estimate", 1.0, (Note("sample-too-small", template, **facts),))
