"""Run the recipes of docs/recipes.md as they are printed, offline and without telemetry.

    python tests/check_recipes.py [HEADING ...]

Each gets a process and a folder, what a user would have defined before it, and a check after it.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1].resolve()
QUIET = {
    "DO_NOT_TRACK": "true",
    "HF_HUB_DISABLE_TELEMETRY": "1",
    "HF_HUB_OFFLINE": "1",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "RAY_USAGE_STATS_ENABLED": "0",
}
# A tool that ignored our sampler would still finish, so each study that it makes is looked at.
WATCH = """
import optuna
studies, create_study = [], optuna.create_study
def watched(*args, **kwargs):
    studies.append(create_study(*args, **kwargs))
    return studies[-1]
optuna.create_study = optuna.study.create_study = watched
"""
OURS = """
trials = studies[-1].trials
assert len(trials) == 12 and {t.state.name for t in trials} <= {"COMPLETE", "PRUNED"}, trials
assert all("acro" in trial.system_attrs for trial in trials[1:])
"""
HUGGING_FACE = """
from transformers import BertConfig, BertForSequenceClassification, Trainer, TrainingArguments
tiny = BertConfig(
    vocab_size=8, hidden_size=8, num_hidden_layers=1, num_attention_heads=1, intermediate_size=8
)
rows = [{"input_ids": [1 + i % 2] * 4, "labels": i % 2} for i in range(16)]
trainer = Trainer(
    model_init=lambda: BertForSequenceClassification(tiny),
    args=TrainingArguments("out", eval_strategy="epoch", save_strategy="no", report_to="none"),
    train_dataset=rows,
    eval_dataset=rows,
)
"""
LIGHTNING = """
import lightning, torch
class Model(lightning.LightningModule):
    def __init__(self, lr):
        super().__init__()
        self.lr, self.line = lr, torch.nn.Linear(1, 1)
    def training_step(self, x):
        return (self.line(x) - 3 * x).square().mean()
    def validation_step(self, x):
        self.log("val_loss", self.training_step(x))
    def configure_optimizers(self):
        return torch.optim.SGD(self.parameters(), self.lr)
    def train_dataloader(self):
        return torch.utils.data.DataLoader(torch.linspace(-1, 1, 8)[:, None], batch_size=4)
    val_dataloader = train_dataloader
"""
RAY = f"""
import os, runpy
runpy.run_path({str(ROOT / "examples" / "optuna_ray.py")!r})["keep_ray_offline"](os.getcwd())
import ray
ray.init(address="local", num_cpus=2, include_dashboard=False)
def train(config):
    return {{"loss": (config["lr"] - 0.1) ** 2}}
"""
MLFLOW = """
import mlflow
mlflow.set_tracking_uri("sqlite:///mlflow.db")
def objective(trial):
    return (trial.suggest_float("lr", 1e-4, 1, log=True) - 0.1) ** 2
"""
AROUND = {
    "Hugging Face": (HUGGING_FACE, "assert best.hyperparameters == studies[-1].best_params"),
    "PyTorch Lightning": (LIGHTNING, "assert len(study.best_trial.intermediate_values) == 5"),
    "Ray Tune": (RAY, "assert (len(results), results.num_errors) == (12, 0)"),
    "MLflow": (MLFLOW, "assert mlflow.search_runs()['metrics.loss'].min() == study.best_value"),
}


def code(section):
    return "".join(re.findall(r"(?s)```py\n(.*?)```", section))


if __name__ == "__main__":
    opening, *sections = (ROOT / "docs" / "recipes.md").read_text("utf-8").split("\n## ")
    recipes = {section.partition("\n")[0]: code(section) for section in sections}
    for heading in sys.argv[1:] or recipes:
        before, after = AROUND[heading]
        program = "\n".join([WATCH, before, code(opening), recipes[heading], after, OURS])
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            done = subprocess.run(
                [sys.executable, "-c", program],
                cwd=folder,
                env=os.environ | QUIET,
                capture_output=True,
                text=True,
            )
        if done.returncode:
            sys.exit(f"{heading} failed:\n{done.stderr[-4000:]}")
        print(f"{heading}: ok", flush=True)
