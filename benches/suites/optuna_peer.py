"""Runs Optuna's GPSampler on one thread, and prints its result and CPU seconds. It has a venv of its own.

usage: optuna_peer.py FUNCTION SEED, or optuna_peer.py TABLE.csv for one batch of 8
"""

import csv
import sys
import time
from pathlib import Path

import optuna
import torch

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "yardsticks"))
from objective import FUNCTIONS


def main() -> None:
    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        sampler=optuna.samplers.GPSampler(seed=int(sys.argv[2]) if sys.argv[2:] else 1)
    )
    unit = optuna.distributions.FloatDistribution(0, 1)
    if sys.argv[1] in FUNCTIONS:
        function, dimensions, budget = FUNCTIONS[sys.argv[1]]
        space, start = {f"x{axis}": unit for axis in range(dimensions)}, time.process_time()
        for _ in range(budget // 4):
            for trial in [study.ask(space) for _ in range(4)]:
                study.tell(trial, function([trial.params[name] for name in space]))
    else:
        for row in csv.DictReader(Path(sys.argv[1]).read_text().splitlines()):
            params = {name: float(cell) for name, cell in row.items()}
            value, space = params.pop("value"), dict.fromkeys(params, unit)
            study.add_trial(optuna.trial.create_trial(params=params, distributions=space, value=value))
        start = time.process_time()
        for _ in range(8):
            study.ask(space)
    print(study.best_value, time.process_time() - start)


if __name__ == "__main__":
    main()
