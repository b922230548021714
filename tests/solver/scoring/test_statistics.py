import itertools

import numpy as np
import pytest
from scipy import stats

from mcviewer.solver.scoring import statistics


def test_five_wins_of_five():
    found = statistics.paired([1, 2, 3, 4, 5])
    assert (found.mean, found.p, found.rank_biserial, found.win_rate) == (3, 0.0625, 1, 1)
    assert found.d_z == pytest.approx(3 / 2.5**0.5) and (found.low, found.high) == pytest.approx((1.8, 4.2), abs=0.21)
    assert statistics.holm([found.p] * 12) == [0.75] * 12


def test_holm_steps_down():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


@pytest.mark.parametrize("seed", range(5))
def test_ties_and_zeros_against_every_assignment_of_signs(seed):
    differences = np.random.default_rng(seed).integers(-2, 4, 11).astype(float)
    signed = differences[differences != 0]
    ranks = stats.rankdata(np.abs(signed))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(ranks)))) @ ranks
    assert statistics.paired(differences).p == pytest.approx(np.mean(np.abs(sums) >= abs(ranks @ np.sign(signed))))


def test_no_difference_and_a_single_trial():
    same = statistics.paired([0.0, 0.0, 0.0])
    assert (same.p, same.d_z, same.low, same.rank_biserial, same.win_rate) == (1, None, 0, 0, 0.5)
    single = statistics.paired([-2.0], higher_is_better=False)
    assert (single.p, single.d_z, single.low, single.win_rate) == (1, None, None, 1)


def test_the_t_interval():
    assert statistics.t_interval([1, 2, 3, 4, 5]) == pytest.approx(2.776 * 0.5**0.5, abs=1e-3)
    assert statistics.t_interval([1]) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_clean_sweep_of_sixty_has_the_same_p_either_way(sign):
    assert statistics.wilcoxon(sign * np.arange(1.0, 61)) == 2.0**-59


def test_without_ties_it_is_scipys_exact_test():
    differences = np.random.default_rng(0).normal(0.3, 1, 25)
    assert statistics.wilcoxon(differences) == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)
