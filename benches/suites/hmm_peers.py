"""Random discrete models, with hmmlearn's answers and times for them."""

import json
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from hmmlearn.hmm import CategoricalHMM

from .measure import example


@dataclass(frozen=True)
class Outcome:
    nanoseconds: float
    result: Any


def random_case(folder: Path, states: int, length: int, mean_stay: float, seed: int = 1) -> CategoricalHMM:
    """Writes model.json, and symbols that are drawn from it."""
    rng = np.random.default_rng(seed)
    model = CategoricalHMM(states, n_features=4, implementation="scaling")
    model.startprob_ = rng.dirichlet(np.ones(states))
    model.emissionprob_ = rng.dirichlet(np.full(4, 4.0), states)
    jumps = rng.dirichlet(np.ones(states), states)
    model.transmat_ = np.eye(states) * (1 - 1 / mean_stay) + jumps / mean_stay
    path, state = np.empty(length, np.intp), 0
    starts = [0, *np.flatnonzero(rng.random(length) < 1 / mean_stay), length]
    bounds = jumps.cumsum(axis=1)[:, :-1].tolist()
    for start, end, point in zip(starts, starts[1:], rng.random(len(starts)).tolist(), strict=False):
        state = sum(point > bound for bound in bounds[state])
        path[start:end] = state
    symbols = (rng.random(length)[:, None] > model.emissionprob_.cumsum(axis=1)[path, :3]).sum(axis=1)
    symbols.astype(np.uint8).tofile(folder / "symbols")
    emissions = {
        "kind": "discrete",
        "symbols": 4,
        "order": 0,
        "probabilities": model.emissionprob_.ravel().tolist(),
    }
    chain = {"initial": model.startprob_.tolist(), "transitions": model.transmat_.ravel().tolist()}
    (folder / "model.json").write_text(
        json.dumps({"format": "strandkit-hmm", "version": 1, **chain, "emissions": emissions})
    )
    return model


def theirs(folder: Path, model: CategoricalHMM) -> dict[str, Outcome]:
    symbols = np.fromfile(folder / "symbols", np.uint8).astype(np.intp)[:, None]

    def timed(work: Callable[[], Any]) -> Outcome:
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            result = work()
            seconds.append(time.perf_counter() - start)
        return Outcome(1e9 * statistics.median(seconds) / len(symbols), result)

    return {
        "forward": timed(lambda: model.score(symbols)),
        "viterbi": timed(lambda: model.decode(symbols)[0]),
        "posteriors": timed(lambda: model.predict_proba(symbols).ravel()),
    }


def ours(folder: Path) -> dict[str, Outcome]:
    rows = example("passes", *(folder / name for name in ("model.json", "symbols", "posteriors")))
    found = {name: Outcome(float(cost), float(result)) for name, cost, result in rows}
    return found | {
        "posteriors": Outcome(found["posteriors"].nanoseconds, np.fromfile(folder / "posteriors"))
    }


def relative_error(own: Outcome, peer: Outcome) -> float:
    return float(np.max(np.abs(own.result / peer.result - 1)))
