import numpy as np
import pytest

from sparseclust_cli.methods.mixtures.bimodality import Bimodality

SHAPES = {
    "normal": lambda Y: Y,
    "skewed": np.exp,
    "heavy": np.sinh,
    "rounded": lambda Y: np.round(2 * Y),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_gap_is_found_and_placed_and_other_shapes_are_not_taken_for_one(rng, shape):
    tables = rng.normal(size=(10, 300, 50))
    assert sum(Bimodality(SHAPES[shape](Y)).any_is_clear for Y in tables) <= 2
    Y = tables[0]
    Y[:120, 7] += 5
    gaps = Bimodality(SHAPES[shape](Y / Y.std(axis=0) if shape != "rounded" else Y))
    assert gaps.any_is_clear
    assert gaps.scores.argmax() == 7
    assert gaps.count_cells(np.arange(50) == 7) == 2
