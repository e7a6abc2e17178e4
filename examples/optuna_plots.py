"""Store a study in plots.db, and write Optuna's plots of it as HTML files, in this folder.

Needs `pip install plotly scikit-learn`. Afterwards, `optuna-dashboard sqlite:///plots.db` opens it.
"""

import optuna
from optuna import visualization

from acro_optuna import ACROSampler


def objective(trial: optuna.Trial) -> float:
    strong, weak = trial.suggest_float("strong", -1, 1), trial.suggest_float("weak", -1, 1)
    penalty = {"plain": 0.02, "fancy": 0.0}[trial.suggest_categorical("kind", ["plain", "fancy"])]
    loss = 10 * strong**2 + 0.1 * weak**2 + penalty
    for epoch in range(3):
        trial.report(loss + 1 / (epoch + 1), epoch)
    return loss


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(storage="sqlite:///plots.db", sampler=ACROSampler(seed=0))
study.optimize(objective, n_trials=25)
for plot in (
    visualization.plot_contour,
    visualization.plot_edf,
    visualization.plot_intermediate_values,
    visualization.plot_optimization_history,
    visualization.plot_parallel_coordinate,
    visualization.plot_param_importances,
    visualization.plot_rank,
    visualization.plot_slice,
    visualization.plot_timeline,
):
    plot(study).write_html(f"{plot.__name__}.html", include_plotlyjs="directory")
print("importances:", optuna.importance.get_param_importances(study))
