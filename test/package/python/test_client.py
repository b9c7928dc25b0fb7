"""Run by clients.test.ts, against the installed package."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import mcgrid
import numpy as np
import pandas as pd
import pytest

DATA = Path(__file__).parents[3] / "examples" / "data"


def printed(flags):
    output = subprocess.check_output([os.environ["MCGRID_COMMAND"], *flags.split(), "--format", "csv"])
    return pd.read_csv(io.BytesIO(output), float_precision="round_trip")


def test_run_gives_the_rows_and_columns_of_the_command(capsys):
    rows = mcgrid.run("beta-pricing", grid={"T": np.array([60, 90]), "K": 1}, replications=50, seed=3, progress=True)
    expected = printed("run beta-pricing --set T=60,90 --set K=1 --reps 50 --seed 3")
    assert list(rows) == list(expected)
    pd.testing.assert_frame_equal(rows[["T", "value", "mcse"]], expected[["T", "value", "mcse"]], check_exact=True)
    assert rows.attrs["provenance"]["seed"] == "3"
    assert "100 replications in" in capsys.readouterr().err


def test_a_study_in_python_runs_and_bootstraps(tmp_path, monkeypatch):
    monkeypatch.setenv("MCGRID_PYTHON", sys.executable)
    study = tmp_path / "study.py"
    study.write_text(
        'parameters = {"n": 1}\n'
        'def replicate(p): return {"twice": 2 * p.n}\n'
        'def statistic(data): return {"mean": data.y.mean()}\n'
    )
    rows = mcgrid.run(study, grid={"n": [2, 3]}, replications=5, threads=1)
    assert list(rows.query("measure == 'mean'").value) == [4, 6]
    assert rows.attrs["provenance"]["environment"]["language"] == "Python"
    draws = mcgrid.bootstrap(study, data=pd.DataFrame({"y": [1, 2, 6]}), variables="y", replications=99, threads=1)
    assert list(draws.query("measure == 'estimate'").value) == [3]


def test_frames_with_dates_as_their_index_equal_their_files():
    def frame(name):
        lines = [line for line in (DATA / name).read_text().splitlines() if line.count(",") > 2]
        return pd.read_csv(io.StringIO("\n".join(lines)), index_col=0).rename_axis(None)

    common = dict(use="Mkt-RF", risk_free="RF", from_="1990-01")
    # The returns keep their dates as integers such as 199001.
    factors = frame("factors.csv")
    factors.index = pd.to_datetime(factors.index.astype(str), format="%Y%m")
    rows = mcgrid.estimate(
        "beta-pricing", returns=frame("portfolios.csv"), factors=[factors[["Mkt-RF"]], factors[["RF"]]], **common
    )
    files = mcgrid.estimate("beta-pricing", returns=DATA / "portfolios.csv", factors=DATA / "factors.csv", **common)
    pd.testing.assert_frame_equal(rows, files, check_exact=True)


def test_each_cell_gets_its_own_frame(tmp_path):
    study = tmp_path / "study.py"
    study.write_text('parameters = {"k": 1, "firms": {"table": None}}\ndef replicate(p): return {"x": p.firms.x[0]}\n')
    cells = [{"k": k, "firms": pd.DataFrame({"x": [x, 0.5]})} for k, x in enumerate([1.5, 7.5, 1.5])]
    rows = mcgrid.run(study, cells=cells, replications=2, threads=1).query("measure == 'mean'")
    assert list(rows.value) == [1.5, 7.5, 1.5]
    assert rows.firms.nunique() == 2


def test_a_bootstrap_takes_the_options_of_its_study():
    panel = pd.read_csv(DATA / "panel.csv", comment="#")
    rows = mcgrid.bootstrap("clustered-panel", data=panel, y="y", x=["x1", "x2"], cluster="firm", replications=99)
    flags = f"bootstrap clustered-panel --data {DATA}/panel.csv --y y --x x1,x2 --cluster firm --reps 99"
    assert list(rows.query("measure == 'estimate'").value) == list(printed(flags).query("measure == 'estimate'").value)


def test_errors_and_warnings_are_ordinary_ones_in_its_own_names(monkeypatch):
    files = dict(returns=DATA / "portfolios.csv", factors=DATA / "factors.csv")
    with pytest.raises(ValueError, match="^`block_length` has no effect.*Add `resample`"):
        mcgrid.bootstrap("beta-pricing", block_length=3, **files)
    with pytest.raises(mcgrid.InputError, match="study is a function"):
        mcgrid.run(printed)
    with pytest.warns(UserWarning, match="matches no cell"):
        mcgrid.run("beta-pricing", exclude=[{"K": 3}], replications=5)
    monkeypatch.setenv("MCGRID_COMMAND", "no-such-command")
    with pytest.raises(mcgrid.RunError, match="npm install"):
        mcgrid.run("beta-pricing")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_command_ends_with_its_caller(ending):
    # The command inherits `held`, so the pipe closes only when both processes have ended.
    program = (
        "import mcgrid, subprocess, functools, sys;"
        "subprocess.Popen = functools.partial(subprocess.Popen, close_fds=False);"
        "mcgrid.run('beta-pricing', replications=10**6, threads=1, progress=True)"
    )
    watched, held = os.pipe()
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE, pass_fds=[held]) as caller:
        os.close(held)
        assert caller.stderr.read(1) == b"\r"
        caller.send_signal(ending)
        assert os.read(watched, 1) == b""
        assert (b"KeyboardInterrupt" in caller.stderr.read()) == (ending == signal.SIGINT)


@pytest.mark.filterwarnings("ignore")
def test_parts_merge_to_one_run(tmp_path: Path) -> None:
    for k in (1, 2):
        mcgrid.run("beta-pricing", methods="ols", replications=9, part=f"{k}/2", out=tmp_path / str(k))
    whole = mcgrid.run("beta-pricing", methods="ols", replications=9)
    assert mcgrid.merge_parts([tmp_path / "1", tmp_path / "2"]).equals(whole)
