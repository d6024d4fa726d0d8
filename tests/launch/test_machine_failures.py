"""A failure of the machine or a library is no result, and the next command tries again."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import lcrun
from lcrun.base import machine
from lcrun.base.failure import RunFailed
from lcrun.config import Point
from lcrun.launch.computation import import_engine
from lcrun.launch.plan import plan
from lcrun.store.records import read_result


@pytest.fixture
def direct():
    import_engine()
    from lcrun.solvers import direct

    return direct


def solver_for(direct, matrix):
    held = direct.PETSc.Mat().createAIJ(
        matrix.shape, csr=(matrix.indptr, matrix.indices, matrix.data)
    )
    layout = SimpleNamespace(vector=held.createVecLeft)
    return direct.Direct(SimpleNamespace(layout=layout, matrix=lambda: held)), held


def with_delayed_pivots():
    line = sparse.diags([1.0, 1.0], [-1, 1], (40, 40))
    return sparse.csr_matrix(sparse.kronsum(line, line) + 1e-3 * sparse.identity(1600))


def test_mumps_is_given_more_workspace_until_it_has_enough(direct, monkeypatch):
    matrix = with_delayed_pivots()
    monkeypatch.setattr(direct, "WORKSPACE_PERCENT", (1,))
    with pytest.raises(RunFailed, match="out of workspace"):
        solver_for(direct, matrix)[0].setup()

    monkeypatch.setattr(direct, "WORKSPACE_PERCENT", (1, 1000))
    solver, held = solver_for(direct, matrix)
    solver.setup()
    x, b = held.createVecs()
    b.array[:] = matrix @ np.arange(1600)
    solver.apply(b, x)
    assert x.array == pytest.approx(np.arange(1600), abs=1e-3)


def test_a_singular_matrix_is_divergence_and_does_not_spoil_the_next(direct):
    solver, held = solver_for(direct, sparse.csr_matrix(np.ones((2, 2))))
    with pytest.raises(direct.Diverged, match="singular"):
        solver.setup()
    held.shift(-1.0)  # Its eigenvalues are now -1 and 1.
    solver.setup()
    assert solver.negative_eigenvalues() == 1


def test_a_librarys_error_is_tried_again_and_leaves_no_path(direct, monkeypatch, tmp_path):
    def fail(*_):
        raise direct.PETSc.Error(76)

    config = lcrun.load_config("twist", ["grid.refinements=0", "linear_solver=umfpack"])
    monkeypatch.setattr(direct.Direct, "_factor_umfpack", fail)
    with pytest.raises(RunFailed, match="2 GB"):
        lcrun.solve(config, out=tmp_path / "run")
    result = read_result(tmp_path / "run")
    assert (result["status"], result["cause"]) == ("failed", "see run.log")
    (entry,) = plan(tmp_path, [Point("run", {}, config)])
    assert (entry.job.folder, entry.result) == (tmp_path / "run", None)


def test_a_stall_without_memory_for_a_factorisation_is_no_divergence(monkeypatch):
    from lcrun.solvers.linear import LinearSolver

    layout = SimpleNamespace(total=10_000, comm=SimpleNamespace(allreduce=lambda value: value))
    solver = SimpleNamespace(
        _options=SimpleNamespace(tolerance=1e-6),
        _may_fall_back=True,
        _dimension=2,
        hessian=SimpleNamespace(layout=layout),
    )
    monkeypatch.setattr(machine, "free_memory", lambda: 0)
    with pytest.raises(RunFailed, match="would not fit"):
        LinearSolver._fall_back(solver, 100, 0.9)


@pytest.mark.parametrize(
    ("cause", "stands"), [("error code 76", False), ("the matrix is singular", True)]
)
def test_a_failure_that_was_stored_as_divergence_is_tried_again(finished, changed, cause, stands):
    file = finished / "result.json"
    failure = {"status": "diverged", "cause": f"the umfpack factorisation failed: {cause}"}
    file.write_text(json.dumps(json.loads(file.read_text()) | failure))
    (entry,) = plan(finished.parent, [Point("twist", {}, changed())])
    assert (entry.result is not None) == stands


def test_a_compilers_failure_is_no_divergence_and_caches_nothing(direct, tmp_path, monkeypatch):
    from lcrun.fem import native

    monkeypatch.setitem(native.configuration, "cache_dir", str(tmp_path / "cache"))
    (tmp_path / "double.c").write_text("void twice(double *x) { *x *= FACTOR; }")
    x = np.array([1.5])
    with pytest.raises(RunFailed, match="lcrun doctor"):
        native.Library(tmp_path / "double.c", "").call("twice", x)
    assert list((tmp_path / "cache").iterdir()) == []
    native.Library(tmp_path / "double.c", "#define FACTOR 2\n").call("twice", x)
    assert x[0] == 3
