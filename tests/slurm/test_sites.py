"""The ways in which sites differ. Where the private Slurm cannot be set up so, a script stands before one of its commands."""

import os
import shutil
import signal

import pytest
from test_slurm import assert_as_alone, hold, mark_start, pipe, rows, running_job, statuses, tank


@pytest.fixture
def wrap(tmp_path_factory, monkeypatch):
    """Puts a shell script before a command, which it may call as `$real`."""
    folder, path = tmp_path_factory.mktemp("site"), os.environ["PATH"]
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{path}")

    def put(command, script):
        (folder / command).write_text(f"#!/bin/sh\nreal={shutil.which(command, path=path)}\n{script}\n")
        (folder / command).chmod(0o755)

    return put


def test_a_sweep_over_the_submit_limit_is_sent_as_there_is_room(desk, slurm, wrap):
    # A real limit needs the accounting database.
    limit = """
    count=$(squeue --array --noheader | wc -l)
    for range in $(printf '%s\\n' "$@" | sed -n 's/^--array=//p' | tr , ' '); do
        count=$((count + ${range#*-} - ${range%-*} + 1))
    done
    [ "$count" -le 3 ] || { echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }
    exec "$real" "$@"
    """
    wrap("sbatch", limit)
    errors = desk.viscid(*pipe(desk, "out", "--vary", "materials.paste.viscosity=10..24/8", "--slurm"))
    assert errors.count("QOSMaxSubmitJobPerUserLimit") == 1
    assert statuses(desk) == ["done"] * 8


@pytest.mark.parametrize("name", ["TERM", "USR1"])
def test_a_case_that_is_warned_of_its_end_goes_on_in_a_new_job(desk, slurm, name):
    sweep = desk.start(*tank(desk, cases=1))
    process = hold(desk, slurm, 0)
    went_on = mark_start(desk, 0)
    # As --signal=B:NAME@120 does, two minutes before the limit.
    slurm.call("scancel", "--batch", f"--signal={name}", running_job(slurm, 0))
    os.kill(process, signal.SIGCONT)
    assert "by a signal, so it goes on in a new job" in sweep.communicate(timeout=120)[1]
    assert went_on()
    assert_as_alone(desk, 1)


def test_a_job_that_slurm_has_forgotten_goes_on_if_it_had_begun(desk, slurm, wrap):
    # As if MinJobAge were 0 s: a job is not listed once it has ended.
    wrap("squeue", '"$real" "$@" | grep -v -E "CANCELLED|FAILED|TIMEOUT|COMPLETED"; true')
    sweep = desk.start(*tank(desk, cases=1))
    process = hold(desk, slurm, 0)
    slurm.call("scontrol", "update", f"JobId={running_job(slurm, 0)}", "TimeLimit=1", "EndTime=now+1")
    assert "forgotten how, so it goes on in a new job" in sweep.communicate(timeout=300)[1], process
    assert_as_alone(desk, 1)


def test_the_queue_is_watched_on_the_cluster_that_sbatch_sends_to(desk, slurm, wrap):
    # Several clusters need the accounting database. Here the private one plays `far`, and the local one is empty.
    clear = 'unset SBATCH_CLUSTERS SLURM_CLUSTERS; exec "$real" "$@"'
    wrap("sbatch", f'[ "$SBATCH_CLUSTERS" = far ] || exit 1; {clear}')
    wrap("scontrol", clear)
    wrap("squeue", f'[ "$SLURM_CLUSTERS" = far ] || exit 0; echo "CLUSTER: far"; {clear}')
    first = desk.start(*tank(desk, cases=1), env={**os.environ, "SBATCH_CLUSTERS": "far"})
    process = hold(desk, slurm, 0)
    slurm.wait(lambda: statuses(desk) == ["running"])
    first.kill()
    first.communicate()
    assert "scancel --clusters=far " in desk.viscid(*tank(desk, "--force", cases=1), status=2)
    second = desk.start(*tank(desk, "--resume", cases=1))
    assert any("Slurm has 1 of the cases already" in line for line in second.stderr)
    os.kill(process, signal.SIGCONT)
    second.communicate(timeout=120)
    assert (second.returncode, statuses(desk)) == (0, ["done"])


@pytest.mark.parametrize("flag", ["--resume", "--force"])
def test_a_copy_of_a_sweep_has_none_of_its_jobs(desk, slurm, flag):
    command = ["--vary", "materials.paste.viscosity=10,20", "--slurm"]
    before, first = slurm.jobs(), desk.start(*pipe(desk, "out", *command, "--sbatch", "--hold"))
    held = slurm.wait(lambda: slurm.jobs("pending").keys() - before.keys())
    first.kill()
    first.communicate()
    shutil.copytree(desk.path / "out", desk.path / "copy")
    assert "Submitted 2 cases" in desk.viscid(*pipe(desk, "copy", *command, flag))
    assert (statuses(desk, "copy"), rows(desk, 0)) == (["done"] * 2, 0)
    assert slurm.jobs("pending").keys() == held
