import numpy as np
import pytest

from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from tests.support import relative


def system(dtype):
    """A matrix with a very uneven diagonal, and an answer of two columns."""
    parts = np.random.default_rng(0).standard_normal((2, 30, 32))
    draws = parts[0] + 1j * parts[1] if np.issubdtype(dtype, np.complexfloating) else parts[0]
    root = (np.eye(30) + 0.03 * draws[:, :30]) * np.logspace(-1, 1, 30)
    return (root.conj().T @ root).astype(dtype), draws[:, 30:].astype(dtype)


@pytest.mark.parametrize("dtype", [np.float32, float, np.complex64, complex])
def test_a_preconditioner_gets_there_in_steps_that_are_otherwise_too_few(dtype):
    matrix, answer = system(dtype)
    limits, diagonal = {"tolerance": 1e-6, "most_steps": 25}, matrix.diagonal().real[:, None]
    assert not conjugate_gradients(matrix.__matmul__, matrix @ answer, **limits).converged
    found = conjugate_gradients(matrix.__matmul__, matrix @ answer, precondition=lambda r: r / diagonal, **limits)
    assert found.converged and found.x.dtype == dtype and relative(found.x, answer) < 1e-3


def test_it_goes_on_from_a_start_and_leaves_that_as_it_was():
    matrix, answer = system(complex)
    start = 1.001 * answer
    found = conjugate_gradients(matrix.__matmul__, matrix @ answer, start=start, tolerance=0.01, most_steps=200)
    assert relative(found.x, answer) < 1e-3 and np.array_equal(start, 1.001 * answer)


@pytest.mark.parametrize("size", [0, 1])
def test_an_exact_answer_ends_it_with_no_tolerance(size):
    found = conjugate_gradients(lambda x: 2 * x, np.full(4, size, np.float32), tolerance=0, most_steps=50)
    assert found.converged and np.all(found.x == size / 2)
