import random
from itertools import product
from types import SimpleNamespace

import pytest

from duckqid._base.deadline import Deadline
from duckqid._privacy.anonymize.search.verdicts import Verdicts


def random_lattice(rng):
    """Whole losses, so that no rounding decides a tie."""
    losses = [sorted(rng.choices(range(9), k=rng.randint(1, 5))) for _ in range(rng.randint(1, 5))]
    choices = [range(rng.randrange(len(each)) // 2, len(each)) for each in losses]
    return SimpleNamespace(
        columns=range(len(losses)),
        mean_losses=losses,
        choices=choices.__getitem__,
        bottom=tuple(each[0] for each in choices),
        top=tuple(each[-1] for each in choices),
        label_loss=lambda node: sum(each[level] for each, level in zip(losses, node, strict=True)),
        nodes=list(product(*map(reversed, choices))),
    )


@pytest.mark.parametrize("seed", range(100))
def test_the_walk_gives_just_the_nodes_that_no_verdict_rules_out(seed):
    rng = random.Random(seed)
    lattice, to_beat = random_lattice(rng), rng.randint(1, 30)
    given = [(rng.choice(lattice.nodes), rng.choice([0, 3, 8, float("inf")])) for _ in range(rng.choice([0, 3, 70]))]
    verdicts = Verdicts(lattice)
    for verdict in given:
        verdicts.add(*verdict)

    def least_loss(node):
        bounds = (bound for judged, bound in given if all(map(int.__le__, node, judged)))
        return lattice.label_loss(node) + max(bounds, default=0)

    walked = verdicts.hopeful(lattice.bottom, lattice.top, lambda: to_beat, Deadline())
    assert list(walked) == [node for node in lattice.nodes if least_loss(node) < to_beat]
