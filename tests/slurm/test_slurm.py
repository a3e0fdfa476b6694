"""`viscid sweep --slurm`, on a real Slurm. `make slurm` runs these."""

import contextlib
import json
import os
import signal
from pathlib import Path

import pytest

QUIET = ["--set", "output.formats=[]"]
# A case of this takes some seconds.
TANK = ["--set", "domain.resolution=40", "--set", "time.end=12", *QUIET]
VISCOSITIES = ["0.01", "0.02", "0.03"]


def tank(desk, *flags, cases=3):
    vary = f"materials.water.viscosity={','.join(VISCOSITIES[:cases])}"
    return ["sweep", desk.scene("lagrangian/sloshing"), *TANK, "--vary", vary, "--out", "out", "--slurm", *flags]


def pipe(desk, out, *flags):
    return ["sweep", desk.scene("steady/pipe"), *QUIET, "--out", out, *flags]


def statuses(desk, out="out"):
    return [row["status"] for row in desk.table(f"{out}/sweep.csv")]


def rows(desk, case):
    history = desk.path / f"out/cases/{case:04}/history.csv"
    return history.read_text().count("\n") if history.exists() else 0


def hold(desk, slurm, case):
    """Freezes a case part of the way through, so that it cannot end before the test acts. Slurm thaws what it ends."""
    slurm.wait(lambda: rows(desk, case) > 50)
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            words = (process / "cmdline").read_text().split("\0")
            if words[1:3] == ["sweep-case", str(desk.path / "out")] and words[4] == str(case):
                os.kill(int(process.name), signal.SIGSTOP)
                return int(process.name)
    pytest.fail(f"case {case} is not running")


def running_job(slurm, case):
    return next(job for job in slurm.jobs("running") if job.endswith(f"_{case}"))


def mark_start(desk, case):
    """Returns a check that the case has not begun again since, which would replace its first row."""
    history = desk.path / f"out/cases/{case:04}/history.csv"
    start = history.read_bytes().index(b"\n0,") + 1

    def put(byte):
        with open(history, "r+b") as file:
            file.seek(start)
            was = file.read(1)
            file.seek(start)
            file.write(byte)
            return was

    put(b"7")
    return lambda: put(b"0") == b"7"


def assert_as_alone(desk, cases):
    for case in range(cases):
        setting = f"materials.water.viscosity={VISCOSITIES[case]}"
        desk.viscid("run", desk.scene("lagrangian/sloshing"), *TANK, "--set", setting, "--out", "alone", "--force")
        assert desk.table(f"out/cases/{case:04}/history.csv") == desk.table("alone/history.csv")
    assert statuses(desk) == ["done"] * cases


@pytest.mark.parametrize("out", ["""it's a "b" $(touch x); `touch x` & c""", r"100%j \a"])
def test_folders_and_values_stay_text_and_rows_equal_runs_alone(desk, slurm, out):
    scene, jet = desk.scene("jet-2d"), ["--set", "time.end=0.1", "--set", "output.size=[64, 64]"]
    name = "$(touch x) `touch x`, it's"
    vary = ["--vary", "domain.resolution=50,60", "--vary", f'probe.0.name="{name}"']
    desk.viscid("sweep", scene, *jet, *vary, "--out", out, "--slurm", "--sbatch", "--comment=a 'b' c")
    table = desk.table(f"{out}/sweep.csv")
    assert len(table) == 2
    for case, row in enumerate(table):
        own = {"domain.resolution": ["50", "60"][case], "probe.0.name": name}
        settings = desk.settings(f"domain.resolution={own['domain.resolution']}", f'probe.0.name="{name}"')
        desk.viscid("run", scene, *jet, *settings, "--out", "alone", "--force")
        last = desk.table("alone/history.csv")[-1]
        adapter = json.loads((desk.path / "alone/summary.json").read_bytes())["adapter"]
        assert row == {"case": str(case), **own, "status": "done", "adapter": adapter, **last}
    assert sorted(it.name for it in desk.path.iterdir()) == sorted([out, "alone"])
    assert not list(desk.path.rglob("x"))


def test_more_cases_than_an_array_holds(desk, slurm):
    vary = ["--vary", "materials.paste.viscosity=10..28/10"]
    assert desk.viscid(*pipe(desk, "out", *vary, "--slurm")).count("Submitted") == 3
    desk.viscid(*pipe(desk, "here", *vary))
    assert desk.table("out/sweep.csv") == desk.table("here/sweep.csv")
    assert statuses(desk) == ["done"] * 10


def test_jobs_limits_how_many_run_at_once(desk, slurm):
    sweep = desk.start(*tank(desk, "--jobs", "1", cases=2))
    most = 0
    while sweep.poll() is None:
        most = max(most, len(slurm.jobs("running")))
    assert (most, sweep.returncode) == (1, 0), sweep.communicate()


def test_a_failed_case_does_not_stop_the_rest(desk, slurm):
    drop = [desk.scene("steady/pendant-drop"), *QUIET, *desk.settings("mesh.disc.rings=4", "continuation=[]")]
    errors = desk.viscid("sweep", *drop, "--vary", "parameters.bond=1,30,2", "--out", "out", "--slurm", status=1)
    assert "case 1 (parameters.bond=30) failed" in errors
    assert "too heavy" in errors
    assert "1 case failed" in errors
    assert statuses(desk) == ["done", "failed", "done"]


def test_a_case_that_crashes_has_failed(desk, slurm):
    sweep = desk.start(*tank(desk, cases=2))
    os.kill(hold(desk, slurm, 0), signal.SIGKILL)
    assert "Slurm ended it as FAILED" in sweep.communicate(timeout=120)[1]
    assert (sweep.returncode, statuses(desk)) == (1, ["failed", "done"])


def test_a_refused_submission_is_told_and_can_be_given_again(desk, slurm):
    command = pipe(desk, "out", "--vary", "materials.paste.viscosity=10,20", "--slurm", "--sbatch")
    assert "invalid partition" in desk.viscid(*command, "--partition=none", status=1).lower()
    assert statuses(desk) == ["pending"] * 2
    desk.viscid(*command, "--partition=p")
    assert statuses(desk) == ["done"] * 2


def test_a_cancelled_case_resumes_from_its_checkpoint(desk, slurm):
    sweep = desk.start(*tank(desk))
    hold(desk, slurm, 1)
    slurm.call("scancel", running_job(slurm, 1))
    assert "--resume" in sweep.communicate(timeout=120)[1]
    assert (sweep.returncode, statuses(desk)) == (1, ["done", "interrupted", "done"])
    went_on = mark_start(desk, 1)
    assert "Submitted 1 case " in desk.viscid(*tank(desk, "--resume"))
    assert went_on()
    assert_as_alone(desk, 3)


def test_after_a_lost_login_nothing_is_submitted_twice(desk, slurm):
    before, first = slurm.jobs(), desk.start(*tank(desk))
    held = [hold(desk, slurm, case) for case in (0, 1)]
    first.kill()
    first.communicate()
    assert "scancel" in desk.viscid(*tank(desk, "--force"), status=2)
    second = desk.start(*tank(desk, "--resume"))
    assert any("Slurm has 3 of the cases already" in line for line in second.stderr)
    for process in held:
        os.kill(process, signal.SIGCONT)
    assert "Submitted" not in second.communicate(timeout=120)[1]
    assert second.returncode == 0
    assert len(slurm.jobs().keys() - before.keys()) == 3
    assert_as_alone(desk, 3)


def test_a_requeued_case_goes_on_from_its_checkpoint(desk, slurm):
    sweep = desk.start(*tank(desk, cases=1))
    hold(desk, slurm, 0)
    job = running_job(slurm, 0)
    slurm.call("scontrol", "requeue", job)
    slurm.wait(lambda: job in slurm.jobs("pending"))
    went_on = mark_start(desk, 0)
    # Slurm would otherwise keep it waiting for two minutes.
    slurm.call("scontrol", "update", f"JobId={job}", "StartTime=now")
    assert sweep.communicate(timeout=300)[1].count("Submitted") == 1
    assert went_on()
    assert_as_alone(desk, 1)


def test_a_case_that_meets_its_time_limit_goes_on_in_a_new_job(desk, slurm):
    sweep = desk.start(*tank(desk, "--sbatch", "--time=1", cases=1))
    hold(desk, slurm, 0)
    went_on = mark_start(desk, 0)
    assert "as TIMEOUT, so it goes on in a new job" in sweep.communicate(timeout=300)[1]
    assert went_on()
    assert_as_alone(desk, 1)
