"""`acro run` in this process, with real programs."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from acro_asktell import ACRO, Float
from acro_asktell.auto.reactor import CatalysedReactor
from acro_asktell.cli.arguments import parse
from acro_asktell.cli.run_display import Display
from acro_asktell.programs import processes, sessions
from acro_asktell.running.store import Store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="acro run needs process groups")
RUN = "run t.acro --space space.toml"
PYTHON = sys.executable, "-S", "-c"


@pytest.fixture(autouse=True)
def space(acro, monkeypatch):
    monkeypatch.setattr(processes, "TOGETHER", 0)
    Path("space.toml").write_text("[x]\nlow = -1.0\nhigh = 1.0\n")


def sh(script):
    return "--", "sh", "-c", script


def history():
    return sorted(ACRO.load("t.acro").history, key=lambda result: result.id)


def is_alive(pid):
    return bool(sessions._groups([int(pid)]))


def test_a_point_arrives_in_every_way_and_no_shell_sees_it(acro):
    Path("space.toml").write_text('[x]\nlow = -1.0\nhigh = 0.0\n[c]\nchoices = ["a; rm {b}"]')
    Path("in.tpl").write_text("{x}")
    script = """import json, os, sys
x, c, minus, folder, template = sys.argv[1:]
assert json.load(open(os.environ["ACRO_PARAMS"])) == dict(x=float(x), c=c)
assert open(template).read() == os.environ["ACRO_PARAM_X"] == x
assert (c, minus, os.path.basename(folder)) == ("a; rm {{b}}", "-3e-3", os.environ["ACRO_ID"])
print("loss:", x, file=sys.stderr)"""
    words = *PYTHON, script, "{x}", "{c}", "-3e-3", "{dir}", "{template}"
    out = acro(f"{RUN} --metric loss --maximize --trials 2 --template in.tpl --", *words)
    assert [r.value for r in history()] == [r.params["x"] for r in history()]
    best = max(history(), key=lambda result: result.value)
    pasted = out.partition(f"Best: trial {best.id}, ")[2].partition("\n")[2]
    again = subprocess.run(pasted, shell=True, capture_output=True, text=True, check=True)
    assert float(again.stderr.split()[1]) == best.value


def test_the_same_line_resumes_and_another_problem_is_refused(acro):
    line = f"{RUN} --metric loss --trials"
    for trials, new in (2, 2), (2, 0), (3, 1):
        assert acro(line, trials, *sh("echo loss={x}")).count("\ntrial ") == new
    for change, message in [
        ("--metric other", "holds values of loss"),
        ("--maximize", "does not maximize"),
        ("--objective a=min", "objectives"),
        ("--seed 1", "seed"),
    ]:
        status, _, err = acro._run(f"{RUN} --trials 4 {change}", sh("echo {x}"))
        assert status == 1 and message in err
    assert len(history()) == 3


def test_the_report_calls_the_objective_by_its_printed_name(acro):
    acro(f"{RUN} --metric val_loss --trials 1", *sh("echo val_loss={x}"))
    acro("report t.acro")
    assert "val_loss (lower is better)" in Path("t-report.html").read_text("utf-8")


def test_a_campaign_of_acro_new_keeps_its_options(acro):
    acro("new t.acro --space space.toml --objective gain=max --noisy --cost-budget 5")
    acro("ask t.acro")
    acro("run t.acro --cost price", *sh("echo gain={x} price=2"))
    assert [(r.id, r.cost) for r in history()] == [(0, 2), (1, 2), (2, 2)]


def test_an_open_trial_outside_a_changed_space_is_not_run(acro):
    acro("new t.acro --space space.toml")
    acro("ask t.acro")
    Path("space.toml").write_text("[x]\nlow = 2.0\nhigh = 3.0\n")
    assert "acro change" in acro.refuses(f"{RUN} --trials 1 -- echo {{x}}")
    acro("change t.acro --space space.toml")
    acro(f"{RUN} --trials 1 -- echo {{x}}")
    assert [(r.id, r.value >= 2) for r in history()] == [(1, True)]


def test_the_space_may_change_during_a_run(acro, monkeypatch):
    changes = [{"x": Float(2, 3)}, {"x": Float(-1, 3), "z": Float(0, 1)}]
    real = Display.result

    def change(*args):
        with Store("t.acro").edit() as optimizer:
            optimizer.change_space(changes.pop(0))
        real(*args)

    with monkeypatch.context() as patch:
        patch.setattr(Display, "result", change)
        status, _, err = acro._run(f"{RUN} --trials 3 -- echo {{x}}", ())
    assert status == 1 and "parameters were changed" in err
    assert [r.value >= 2 for r in history()] == [False, True]
    Path("space.toml").write_text("[z]\nlow = 0.0\nhigh = 1.0\n")
    acro("change t.acro --space space.toml")
    out = acro(f"{RUN} --trials 3 -- echo 9{{z}}")
    assert out.endswith("run with other parameters than these\necho\n")
    assert history()[-1].params.keys() == {"z"}


def test_a_template_that_the_command_does_not_name_is_pointed_out(acro):
    Path("in.tpl").write_text("{x}")
    assert "filled copy of in.tpl" in acro(f"{RUN} --trials 1 --template in.tpl -- echo 1")
    assert "filled copy" not in acro(f"{RUN} --trials 2 --template in.tpl -- cat ./in.tpl")


def test_a_terminal_gets_a_bar_with_the_best_so_far(acro, monkeypatch):
    acro(f"{RUN} --trials 1", *sh("echo 0.25"))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = acro._run(f"{RUN} --trials 2", sh("echo 0.125"))
    assert "trial 1: value=0.125 (best so far)" in out
    assert err.index("best=0.25") < err.index("2/2") and "best=0.125" in err


def test_objectives_constraints_and_metrics(acro):
    options = "--objective a=min --objective b=max --constraint m<=1 --constraint m>=1 --metric n"
    out = acro(f"{RUN} --trials 3 {options}", *sh("echo a={x} m={id}; echo b=2 n=5 >&2"))
    assert [r.status for r in history()] == ["infeasible", "ok", "infeasible"]
    last = history()[2]
    assert (last.values["b"], last.constraints, last.metrics) == (2, (1, -1), {"m": 2, "n": 5})
    assert "On the front: trial 1" in out


@pytest.mark.parametrize(
    ("options", "script"),
    [
        ("", "echo value=9 {x}; echo 0.25; echo warning >&2"),
        ("--metric loss", "printf 0.25"),
        ("--metric loss", """echo loss=9; echo '{"loss": 0.25}' > {result}"""),
        ("--metric loss --result {dir}/m.json", """echo '{"loss": 0.25}' > {dir}/m.json"""),
        (r"--pattern is.(\S+)", "echo it is 0.25; echo 9"),
    ],
)
def test_other_ways_to_give_a_result(options, script, acro):
    acro(f"{RUN} --trials 1 {options}", *sh(script))
    assert history()[0].value == 0.25


def test_the_result_file_of_an_earlier_trial_is_not_read_again(acro):
    acro(f"{RUN} --trials 2 --result m.json", *sh("[ {id} = 1 ] || echo 3 > m.json"))
    assert [r.status for r in history()] == ["ok", "failed"]


def test_each_kind_of_failure_has_its_reason_and_its_log(acro):
    script = """echo begun; case {id} in 0) echo loss=1;; 1) echo loss=0; echo oops >&2; exit 3;;
        2) kill -9 $$;; 3) echo loss=nan;; 4) echo 7;; 5) kill $$;; esac"""
    out = acro(f"{RUN} --metric loss --trials 6", *sh(script))
    assert [r.reason for r in history()[1:]] == [
        "exit status 3: oops",
        "signal SIGKILL",
        "loss is nan",
        "no loss was printed",
        "signal SIGTERM",
    ]
    for result in history()[1:]:
        assert result.status == "failed" and result.metrics["log"] in out
        assert "\nbegun\n" in Path(result.metrics["log"]).read_text()


def test_a_timeout_ends_the_whole_group_politely_and_then_by_force(acro, monkeypatch):
    monkeypatch.setattr(sessions, "GRACE", 0.2)
    real, sent = sessions._send, []
    monkeypatch.setattr(sessions, "_send", lambda *a: sent.append(a[1]) or real(*a))
    output = processes.Process.output

    def once_ready(self, timeout):
        os.read(self._child.stdout.fileno(), 1)
        return output(self, timeout)

    monkeypatch.setattr(processes.Process, "output", once_ready)
    script = "trap '' TERM; echo $$ > pid; sleep 600 & echo; wait"
    status, *_ = acro._run(f"{RUN} --trials 1 --timeout 0.05", sh(script))
    assert (status, history()[0].reason) == (1, "timeout after 0.05 s")
    assert sent.index(15) < sent.index(9) and not is_alive(Path("pid").read_text())


def test_what_a_program_leaves_behind_is_ended(acro, monkeypatch):
    monkeypatch.setattr(processes, "LINGER", 0.01)
    script = "import os, subprocess as s; s.Popen(['sleep', '600'], preexec_fn=os.setpgrp)\n"
    acro(f"{RUN} --trials 1 --", *PYTHON, script + "print(os.getpid())")
    assert not is_alive(history()[0].value)


@pytest.mark.parametrize(("ending", "trials"), [("", 2), ("; exit 2", 5)])
def test_a_run_that_gives_no_value_stops_and_may_be_mended(ending, trials, acro):
    script = sh("echo epoch: 3, val_los={x}" + ending)
    status, _, err = acro._run(f"{RUN} --metric val_loss --trials 9", script)
    assert (status, len(history())) == (1, trials)
    assert "  epoch: 3, val_los=" in err and "Names seen: epoch, val_los." in err
    points = [result.params for result in history()]
    acro(f"{RUN} --metric val_los --trials 5", *sh("echo val_los={x}; echo {id} >> ran"))
    assert [r.params for r in history()[:trials]] == points
    assert [(r.value, r.reason, r.metrics) for r in history()] == [
        (r.params["x"], None, {}) for r in history()
    ]
    assert Path("ran").read_text().split() == list("01234" if ending else "234")


def test_failures_run_again_only_once_the_script_has_changed_and_before_any_result(acro):
    def edit(text):
        Path("train.sh").write_text(text)
        os.utime("train.sh", (time.time(),) * 2)

    line = f"{RUN} --trials 2 -- sh train.sh {{id}}"
    edit("echo first; exit 1")
    assert acro._run(line, ())[0] == 1 and "\ntrial " not in acro(line)
    edit("[ $1 = 1 ] && echo 3")
    assert "run again: 0, 1" in acro(line)
    assert "first" in Path("t.acro.trials/0/output.log.old1").read_text()
    edit("echo 2")
    acro(line)
    assert [r.status for r in history()] == ["failed", "ok"]


def test_a_mended_constraint_is_read_from_the_result_file_and_the_command_is_no_output(acro):
    script = sh(""": m=0\n: m=0; echo '{"a": 1, "mem": {id}}' > {result}""")
    for constraint in "mme<=0", "m<=0":
        assert acro._run(f"{RUN} --metric a --constraint {constraint} --trials 2", script)
        assert [r.status for r in history()] == ["infeasible"] * 2
    assert "logs: trials 0, 1" in acro(f"{RUN} --metric a --constraint mem<=0 --trials 2", *script)
    assert [r.constraints for r in history()] == [(0,), (1,)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--trials 1 -- echo {y}", "unknown placeholder 'y'"),
        ("--trials 1 -- no-such-program", "cannot start"),
        ("--trials 1 -- ./space.toml", "executable"),
        ("--trials 1", "after two dashes"),
        ("--trials 1 python train.py --lr {x}", "after two dashes"),
        ("--trails 1 -- echo", "unrecognized arguments: --trails"),
        ("-- echo", "when to stop"),
        ("--time 10:30 -- echo", "such as 90s"),
        ("--time 5ms -- echo", "such as 90s"),
        ("--trials 1 --gpus 0 --workers 2 -- echo", "each of the 2 workers"),
        ("--trials 1 --workers 2 --result m.json -- echo", "all write one"),
        ("--trials 1 --constraint m=3 -- echo", "memory<=8000"),
    ],
)
def test_a_wrong_line_is_refused_before_anything_runs(words, message, acro):
    assert message in acro.refuses(f"{RUN} {words}")


def test_a_program_that_turns_out_not_to_start_uses_no_budget(acro):
    Path("train").write_text("#!/no/such/shell\n")
    Path("train").chmod(0o755)
    status, _, err = acro._run(f"{RUN} --trials 3 -- ./train", ())
    assert (status, history()) == (1, []) and "#! line" in err


@pytest.mark.parametrize("span", ["5400", "90m", "1.5h", "1h30m", "1 hour 30 mins", "01:30:00"])
def test_spans(span):
    assert parse(["run", "f", "--time", span, "--", "echo"]).time == 5400


def test_workers_run_at_once_and_each_has_its_gpu(acro):
    script = """touch {id}.up; until [ -e 0.up ] && [ -e 1.up ]; do sleep 0.01; done
        echo worker={worker} gpu=$CUDA_VISIBLE_DEVICES"""
    acro(f"{RUN} --metric worker --metric gpu --trials 2 --gpus 4,7 --timeout 60", *sh(script))
    assert {(r.value, r.metrics["gpu"]) for r in history()} == {(0, 4), (1, 7)}


def test_a_hopeless_python_program_is_ended_though_it_buffers(acro, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    optimizer = ACRO({"x": Float(-1, 1)}, seed=0)
    for _ in range(12):
        candidate = optimizer.ask()
        for step in range(1, 21):
            optimizer.report(candidate, step, value := candidate.params["x"] + 1 / step)
        optimizer.tell(candidate, value)
    optimizer.save("t.acro")
    script = "import time\nfor i in range(1, 20): print('loss:', 50 + 1 / i)\ntime.sleep(600)"
    acro("run t.acro --metric loss --prune --trials 13 --", *PYTHON, script)
    result = history()[-1]
    assert result.status == "stopped" and result.curve[0] == (1, 51)


def test_a_program_that_has_ended_is_not_stopped(acro, monkeypatch):
    real = processes.Process.output
    monkeypatch.setattr(processes.Process, "output", lambda p, t: [p._child.wait()] and real(p, t))
    monkeypatch.setattr(ACRO, "should_stop", lambda *_: True)
    acro(f"{RUN} --trials 1 --prune", *sh("echo 3; echo 2"))
    assert (history()[0].status, history()[0].curve) == ("ok", [(1, 3), (2, 2)])


def test_time_steers_the_search_while_it_may_be_what_ends_the_run(acro, monkeypatch):
    seen, real = [], CatalysedReactor.propose
    monkeypatch.setattr(CatalysedReactor, "propose", lambda *a: seen.append(a[2]) or real(*a))
    acro(f"{RUN} --time 8h --trials 2", *sh("echo {x}"))
    assert [r.allowance and r.allowance.budget for r in seen] == [8 * 3600, None]
    assert "The time is up" in acro(f"{RUN} --time 0.01", *sh("echo {x}"))


def test_a_new_campaign_does_not_inherit_the_folders_of_an_old_one(acro):
    for _ in range(2):
        acro(f"{RUN} --trials 1", *sh("mkdir {dir}/model && echo {x}"))
        os.remove("t.acro")
    assert json.loads(Path("t.acro.trials/0.old1/params.json").read_text()).keys() == {"x"}
