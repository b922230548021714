"""A per-frequency result is right, or says that it is not."""

from dataclasses import replace

import pytest

import mcviewer
from tests import nec
from tests.grounds import PERFECT, SOIL, opened, printout

RADIALS = (0.12, 0), (0, 0.12), (-0.12, 0), (0, -0.12)


def solved(dataset, method="adaptive", **settings):
    result = mcviewer.reconstruct(dataset, method, **settings).results[method]
    return result.metrics, " ".join(result.details.get("warnings", ()))


@pytest.fixture
def yagi(tmp_path):
    return opened(tmp_path, nec.run(nec.yagi(5, megahertz=(300.0,)).deck()))


@pytest.mark.slow
def test_a_good_result_has_a_small_estimate_and_no_warning(yagi):
    metrics, warnings = solved(yagi)
    assert metrics["current_error"] < 0.02 and metrics["estimated_error"] < 0.05
    assert not warnings


def test_the_estimate_allows_for_short_radials_that_cancel(tmp_path):
    radials = "".join(f"GW {2 + n} 5 0 0 0 {x} {y} 0 0.002\n" for n, (x, y) in enumerate(RADIALS))
    deck = f"CE\nGW 1 5 0 0 0 0 0 0.25 0.002\n{radials}GE 0\nEX 0 1 1 0 1 0\nFR 0 1 0 0 300 0\n"
    metrics, _ = solved(opened(tmp_path, nec.run(f"{deck}RP 0 19 36 1000 0 0 10 10\nEN\n")))
    assert metrics["current_error"] < 3 * metrics["estimated_error"], metrics


def test_a_poor_result_has_a_large_estimate_and_a_remedy(yagi):
    metrics, warnings = solved(yagi, "min-norm")
    assert metrics["current_error"] > 0.3
    assert metrics["estimated_error"] == pytest.approx(metrics["current_error"], rel=0.2)
    assert "may be wrong by" in warnings and "--support" in warnings


@pytest.mark.slow
@pytest.mark.parametrize(("card", "remedy"), [(PERFECT, "--ground perfect"), (SOIL, "--ground 13,0.005")])
def test_an_unstated_ground_is_noticed(tmp_path, card, remedy):
    stated = opened(tmp_path, printout(card))
    unstated = replace(stated, domain=replace(stated.domain, ground=None), reference=None)
    assert remedy in solved(unstated)[1]
    if card == PERFECT:
        assert "explains them better" not in solved(unstated, ground="none")[1]


@pytest.mark.slow
def test_the_sky_of_an_antenna_in_free_space_suggests_no_ground(tmp_path):
    assert "ground" not in solved(opened(tmp_path, printout()))[1]
