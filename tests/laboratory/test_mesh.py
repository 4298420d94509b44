"""The cells that stand for a mesh."""

from itertools import product

import numpy as np
import pytest

from partitioning.hopping.cells import checked
from partitioning.laboratory.membranes.mesh import Tiles, tiled


@pytest.mark.parametrize("strips, split", [(1, 3), (2, 1), (3, 2), (4, 3)])
def test_tiles_are_a_periodic_grid_with_slow_steps_between_squares(strips, split):
    cells, side = tiled(Tiles(strips**2, split), inner=5, outer=2), strips * split

    def cell_at(y, x):
        (row, down), (column, right) = divmod(y % side, split), divmod(x % side, split)
        return ((row * strips + column) * split + down) * split + right

    for y, x in product(range(side), repeat=2):
        for way, (dy, dx) in enumerate([(1, 0), (-1, 0), (0, 1), (0, -1)]):
            stays = (y // split, x // split) == ((y + dy) // split, (x + dx) // split)
            assert cells.target[cell_at(y, x), way] == cell_at(y + dy, x + dx)
            assert cells.rate[cell_at(y, x), way] == (5 if stays else 2)


@pytest.mark.parametrize("squares, split", [(2, 1), (5, 2), (7, 3)])
def test_tiles_that_make_no_square_still_have_a_way_back_for_each_way_out(squares, split):
    cells = checked(tiled(Tiles(squares, split), inner=5, outer=2))
    back = cells.target[cells.target, [1, 0, 3, 2]]
    assert (back == np.arange(len(back))[:, None]).all()
