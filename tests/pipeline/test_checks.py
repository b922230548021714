"""A wrong model does not pass for noise, a limit is reported, and no wait is silent."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.pipeline import run
from mcviewer.scene.trust import GOOD, verdict
from mcviewer.solver.inference import by_gradients, checks, problem
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.sources.directions import add_noise, at_most
from tests import nec
from tests.pipeline.antenna_data import antenna_dataset


@pytest.mark.parametrize("count", [45, 600], ids=["too sparse for neighbours", "dense"])
def test_a_current_out_of_place_leaves_signal_and_the_true_one_none(count):
    solution = nec.solve(nec.array(4, 2, segments=7))
    measured, truth = add_noise(at_most(solution.measurements, count), 20, 0), solution.truth
    moved = replace(truth, points=truth.points + np.array([0.03, 0, 0.02]))
    true, wrong = (checks.residual_of(measured, radiate(one, measured), one) for one in (truth, moved))
    assert true.signal == 0 and true.noise == pytest.approx(0.1, rel=0.2)
    if count > 100:
        assert wrong.signal == pytest.approx(np.sqrt(wrong.misfit**2 - 0.01), rel=0.3)
    single = nec.solve(nec.inverted_v(megahertz=(300.0,)))
    measured, moved = (
        add_noise(at_most(single.measurements, count), 20, 0),
        replace(single.truth, points=single.truth.points + 0.03),
    )
    assert checks.residual_of(measured, radiate(moved, measured), moved).signal > 0.1


def test_a_cube_that_misses_a_part_of_the_source_is_not_called_good():
    data = replace(antenna_dataset(nec.yagi(5, megahertz=(300.0,), offset=(0, 0, 0))), reference=None)
    result = mcviewer.reconstruct(data, "adaptive", add_noise=40, center=(0.5, 0.5, 0), side=0.25, grid=11).results[
        "adaptive"
    ]
    found = verdict(data, result)
    assert found.level != GOOD and any("does not explain the data" in text for text in result.details["warnings"])
    assert result.metrics["unexplained_signal"] > 0.03


def test_a_solve_that_stops_at_its_limit_says_so(monkeypatch):
    monkeypatch.setattr(by_gradients, "FINAL", (1e-9, 4))
    solved = mcviewer.reconstruct("horn", "adaptive", frequencies="10GHz", grid=11)
    assert "stopped at its limit" in verdict(solved, solved.results["adaptive"]).sentence
    assert solved.results["adaptive"].details["converged"] is False


def test_the_search_for_the_box_reports_progress_and_can_be_stopped(monkeypatch):
    clock, stages = iter(range(10**6)), []
    monkeypatch.setattr(run, "perf_counter", lambda: next(clock))

    def stop(step):
        stages.append(step.stage)
        if stages.count("finding the source's place and size") > 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mcviewer.reconstruct("yagi", "adaptive", progress=stop)
    assert "locating the current" not in stages


def test_a_job_beyond_the_memory_is_refused_before_any_solve(monkeypatch):
    monkeypatch.setattr(problem, "free_bytes", lambda: 10**6)
    monkeypatch.setattr(by_gradients.ByGradients, "solve", None)
    with pytest.raises(mcviewer.InputError, match=r"GB is free; give --support"):
        mcviewer.reconstruct("dish", "adaptive", support="dish-reflector.stl")
