"""scene.usda, as Pixar's own library reads it."""

import numpy as np
import pytest
from pxr import Gf, Usd, UsdGeom, UsdShade, UsdValidation

SHOT = """
domain = { min = [-0.021, 0, -0.02], max = [0.02, 0.04, 0.022], resolution = 24 }
time = { end = 0.25, fps = 24 }
materials.honey.color = "#ff0000"
materials.glycerol.color = "#0000ff"

[[liquid]]
material = "glycerol"
shape.box = { min = [-1, 0, -1], max = [1, 0.008, 1] }

[[inflow]]
material = "honey"
center = [-0.008, 0.03, 0]
diameter = 0.008
velocity = [0, -0.1, 0]
keyframe = [{ time = 0.25, translate = [0, 0, 0.005] }]

[[solid]]
name = '1 "odd" @name@ é'
shape.sphere = { center = [0.01, 0.02, 0.003], radius = 0.005 }
density = 900

[output]
formats = ["usd"]
size = [160, 90]
camera = { position = [0.1, 0.08, 0.15], look_at = [0, 0.01, 0], fov = 20 }
"""


def enclosed(mesh, frame):
    points = np.array(mesh.GetPointsAttr().Get(frame), dtype=float).reshape(-1, 3)
    assert set(mesh.GetFaceVertexCountsAttr().Get(frame)) <= {3}
    corners = np.array(mesh.GetFaceVertexIndicesAttr().Get(frame), dtype=int).reshape(-1, 3)
    return np.linalg.det(points[corners]).sum() / 6


def frames(desk, fps):
    """The rows of the history that are frames."""
    rows = desk.table("out/history.csv")
    return [row for row in rows if abs((float(row["time"]) * fps + 0.5) % 1 - 0.5) < 1e-6]


def test_one_file_holds_the_whole_shot(desk):
    (desk.path / "shot.toml").write_text(SHOT, encoding="utf-8")
    desk.viscid("run", "shot.toml", "--out", "out")
    rows = frames(desk, 24)
    (desk.path / "out").rename(desk.path / "moved here")
    stage = Usd.Stage.Open(str(desk.path / "moved here/scene.usda"))
    assert (stage.GetStartTimeCode(), stage.GetEndTimeCode(), len(rows)) == (0, 6, 7)
    assert (stage.GetTimeCodesPerSecond(), stage.GetFramesPerSecond()) == (24, 24)
    assert (UsdGeom.GetStageUpAxis(stage), UsdGeom.GetStageMetersPerUnit(stage)) == ("Y", 1)
    checks = UsdValidation.ValidationContext(UsdValidation.ValidationRegistry().GetOrLoadAllValidators())
    assert [fault.GetMessage() for fault in checks.Validate(stage)] == []

    liquid = UsdGeom.Mesh(stage.GetPrimAtPath("/World/Liquid"))
    assert UsdShade.MaterialBindingAPI(liquid).ComputeBoundMaterial()[0]
    (ball,) = stage.GetPrimAtPath("/World/Solids").GetChildren()
    name = '1 "odd" @name@ é'
    assert ball.GetMetadata("displayName") == name
    assert enclosed(UsdGeom.Mesh(ball), 0) == pytest.approx(4 / 3 * np.pi * 0.005**3, rel=0.03)
    for frame, row in enumerate(rows):
        assert enclosed(liquid, frame) == pytest.approx(float(row["volume"]), rel=0.01)
        place = UsdGeom.Xformable(ball).ComputeLocalToWorldTransform(frame).ExtractTranslation()
        right = [float(row[f"solid.{name}.position_{axis}"]) for axis in "xyz"]
        assert list(place) == pytest.approx(right, abs=1e-6)

    points, normals, velocities, colors = (
        np.array(liquid.GetPrim().GetAttribute(it).Get(2))
        for it in ["points", "normals", "velocities", "primvars:displayColor"]
    )
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1, abs=0.01)
    jet, floor = (points[:, 1] > 0.026) & (points[:, 0] < 0), points[:, 1] < 0.002
    assert np.median(velocities[jet, 1]) < -0.08
    assert np.median(normals[floor, 1]) < -0.9
    assert colors[jet].mean(axis=0) == pytest.approx([1, 0, 0], abs=0.01)
    assert colors[floor].mean(axis=0) == pytest.approx([0, 0, 1], abs=0.01)

    nozzle = UsdGeom.Xformable(stage.GetPrimAtPath("/World/Nozzles/nozzle_0"))
    start, end = (nozzle.ComputeLocalToWorldTransform(it).ExtractTranslation() for it in (0, 6))
    assert list(end - start) == pytest.approx([0, 0, 0.005], abs=1e-6)

    view = UsdGeom.Camera(stage.GetPrimAtPath("/World/Camera")).GetCamera(0).frustum
    assert list(view.position) == pytest.approx([0.1, 0.08, 0.15], abs=1e-6)
    ahead = Gf.Vec3d(-0.1, -0.07, -0.15).GetNormalized()
    assert list(view.ComputeViewDirection()) == pytest.approx(list(ahead), abs=1e-5)
    assert (view.GetFOV(True), view.ComputeAspectRatio()) == pytest.approx((20, 16 / 9), rel=1e-4)


def test_a_pour_that_starts_empty_and_is_resumed_keeps_its_volume(desk):
    pour = ["run", desk.scene("pours/chocolate"), "--out", "out"]
    pour += desk.settings("domain.resolution=28", "output.formats=['usd']")
    desk.viscid(*pour, "--set", "time.end=0.25")
    desk.viscid(*pour, "--set", "time.end=0.5", "--resume")
    stage = Usd.Stage.Open(str(desk.path / "out/scene.usda"))
    liquid, rows = UsdGeom.Mesh(stage.GetPrimAtPath("/World/Liquid")), frames(desk, 24)
    assert (stage.GetEndTimeCode(), len(rows)) == (12, 13)
    for frame, row in enumerate(rows):
        assert enclosed(liquid, frame) == pytest.approx(float(row["volume"]), rel=0.01, abs=1e-12)


def test_a_last_frame_between_frame_times_is_at_its_own_time(desk):
    (desk.path / "shot.toml").write_text(SHOT, encoding="utf-8")
    desk.viscid("run", "shot.toml", "--out", "out", *desk.settings("time.fps=20", "time.end=0.07"))
    stage = Usd.Stage.Open(str(desk.path / "out/scene.usda"))
    liquid = UsdGeom.Mesh(stage.GetPrimAtPath("/World/Liquid"))
    assert (liquid.GetPointsAttr().GetTimeSamples(), stage.GetEndTimeCode()) == ([0, 1, 1.4], 1.4)
    (ball,) = stage.GetPrimAtPath("/World/Solids").GetChildren()
    height = UsdGeom.Xformable(ball).ComputeLocalToWorldTransform(1.4).ExtractTranslation()[1]
    last = desk.table("out/history.csv")[-1]
    assert height == pytest.approx(float(last['solid.1 "odd" @name@ é.position_y']), abs=1e-6)
