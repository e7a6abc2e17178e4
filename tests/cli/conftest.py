from pathlib import Path

import pytest

from acro_asktell.cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures"


class Shell:
    """Runs `acro` in this process, in an empty folder."""

    def __init__(self, capsys):
        self._capsys = capsys

    def _run(self, line, more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *self._capsys.readouterr()

    def __call__(self, line, *more):
        status, out, err = self._run(line, more)
        assert (status, err) == (0, "")
        return out

    def refuses(self, line, *more):
        """The error, having checked that it is one line and that no file changed."""
        before = self._files()
        status, out, err = self._run(line, more)
        assert status and not out and err.startswith("acro: ") and err.count("\n") == 1
        assert self._files() == before
        return err

    def _files(self):
        return {path: path.read_bytes() for path in Path().iterdir() if path.suffix != ".lock"}


@pytest.fixture
def acro(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Shell(capsys)


@pytest.fixture
def space_toml():
    return FIXTURES / "space_v1.toml"


@pytest.fixture
def quiet_optuna():
    """Its log would pass for an error of the command's."""
    optuna = pytest.importorskip("optuna")
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    yield optuna
    optuna.logging.set_verbosity(before)
