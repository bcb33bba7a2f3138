import numpy as np

from anchorrep.modules.regions import place_module
from anchorrep.study.positions import Positions


def genome(n_chromosomes, n_genes=4000):
    chromosome, place = np.divmod(np.arange(n_genes), n_genes // n_chromosomes)
    return Positions(chromosome, 1000 * place, 1000 * place + 500)


def test_the_stretch_leaves_out_the_genes_that_lie_elsewhere():
    place = place_module(np.array([215, 3000, 210, 212, 218, 390, 220]), genome(20))
    assert place.stretch.tolist() == [210, 212, 215, 218, 220] and place.chromosome_share == 6 / 7


def test_half_of_the_genes_are_not_most():
    assert not len(place_module(np.array([10, 11, 12, 1000, 2000, 3000]), genome(20)).stretch)


def test_random_genes_are_seldom_marked_even_with_one_chromosome():
    rng = np.random.default_rng(0)
    for positions in (genome(1), genome(20)):
        drawn = [rng.choice(4000, size, replace=False) for size in [5, 8, 30] * 100]
        assert sum(len(place_module(genes, positions).stretch) > 0 for genes in drawn) <= 2
    assert len(place_module(np.arange(700, 706), genome(1)).stretch) == 6


def test_genes_without_positions_have_no_share():
    place = place_module(np.arange(5), Positions(*np.full((3, 9), -1)))
    assert np.isnan(place.chromosome_share) and not len(place.stretch)
