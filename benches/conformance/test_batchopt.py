"""batchopt on the yardstick, and its Gaussian processes against scikit-learn."""

import statistics

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

from helpers import browser, needs
from helpers.process import FIXTURES, run
from suites import batchopt, measure


@pytest.mark.parametrize(
    ("name", "most"), [("branin", 0.002), ("hartmann6", 0.05), ("ackley5", 2.5), ("rosenbrock4", 1.8)]
)
def test_regret_is_as_low_as_the_best_peer(name, most):
    regrets = [batchopt.ours(needs.binary("batchopt"), name, seed)[0] for seed in batchopt.SEEDS]
    assert statistics.median(regrets) <= most


def test_expected_parallel_improvement_runs_on_a_gpu_adapter():
    flags = ["--strategy=epi", "--device=gpu", "--batch=8"]
    assert batchopt.ours(needs.binary("batchopt"), "branin", 1, *flags)[0] < 0.01


LENGTHS = [0.3, 0.9, 0.5]
KERNELS = [
    ("squared", 2, LENGTHS, RBF(LENGTHS)),
    ("matern", 2, LENGTHS, Matern(LENGTHS, nu=2.5)),
    ("power", 2, LENGTHS, RBF([length / 2**0.5 for length in LENGTHS])),
    ("power", 1, [0.4], Matern([0.4], nu=0.5)),
]


@pytest.mark.parametrize("count", [1, 7, 150])
@pytest.mark.parametrize(("name", "power", "lengths", "kernel"), KERNELS)
def test_processes_equal_scikit_learn(tmp_path, count, name, power, lengths, kernel):
    rng = np.random.default_rng(count)
    points, asked = rng.random((count, len(lengths))), rng.random((5, len(lengths)))
    values = np.sin(5 * points).sum(axis=1) + rng.normal(0, 0.03, count)
    rows = [[1.7, 1e-3, power, *lengths], *np.c_[points, values].tolist(), *asked.tolist()]
    (tmp_path / "case").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    found = [
        np.array(line.split(), float) for (line,) in measure.example("posterior", name, tmp_path / "case")
    ]

    peer = GaussianProcessRegressor(kernel * ConstantKernel(1.7) + WhiteKernel(1e-3), alpha=0, optimizer=None)
    likelihood, gradient = peer.fit(points, values).log_marginal_likelihood(peer.kernel_.theta, True)
    means, covariance = peer.predict(asked, return_cov=True)
    expected = [[likelihood], gradient, means, (covariance - 1e-3 * np.eye(5)).ravel()]
    for own, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(own[: len(theirs)], theirs, rtol=0, atol=1e-8)


def test_the_report_works_offline_and_draws_every_parameter(tmp_path):
    run(needs.binary("batchopt"), "report", FIXTURES / "tuning.v1.jsonl", "-o", tmp_path / "r.html")
    with browser.chromium() as chromium:
        seen = browser.visit(chromium, tmp_path / "r.html")
        assert seen.page.locator("h3").all_inner_texts() == ["x", "rate", "k", "mode"]
        assert seen.page.locator("path.band").count() == 4
        assert (len(seen.requests), seen.complaints) == (1, [])
