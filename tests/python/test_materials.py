"""What the files say of several materials, of age and of rest coordinates."""

from xml.etree import ElementTree

import numpy as np
import pytest
import viscid
from pxr import Usd, UsdGeom

JET = """
gravity = [0, 0, 0]
domain = { min = [-6, -6, -6], max = [20, 6, 6], resolution = 26, walls = "open" }
time = { end = 1, fps = 2 }
materials.glue = { density = 1, viscosity = 10 }
inflow = [{ material = "glue", center = [0.3, 0.2, 0.4], diameter = 5, velocity = [16, 0, 0], wobble = 0 }]
output.formats = ["ply", "usd"]
"""


def ply_vertices(path):
    header, body = path.read_bytes().split(b"end_header\n", 1)
    lines = [line.split() for line in header.decode().splitlines()]
    kinds = {"float": "<f4", "uchar": "u1"}
    members = [(line[2], kinds[line[1]]) for line in lines if line[0] == "property" and line[1] != "list"]
    return np.frombuffer(body, members, next(int(line[2]) for line in lines if line[:2] == ["element", "vertex"]))


def test_a_jets_surface_knows_its_age_and_where_it_began(desk):
    (desk.path / "jet.toml").write_text(JET, encoding="utf-8")
    desk.viscid("run", "jet.toml", "--out", "out")
    desk.viscid("render", "out")
    assert (desk.path / "out/render/surface/000002.ply").read_bytes() == (
        desk.path / "out/surface/000002.ply"
    ).read_bytes()
    ply = ply_vertices(desk.path / "out/surface/000002.ply")
    stage = Usd.Stage.Open(str(desk.path / "out/scene.usda"))
    liquid = stage.GetPrimAtPath("/World/Liquid")
    primvars = [UsdGeom.PrimvarsAPI(liquid).GetPrimvar(name) for name in ("rest", "age")]
    assert [it.GetInterpolation() for it in primvars] == ["vertex"] * 2
    from_usd = [np.array(it.Get(2)) for it in (liquid.GetAttribute("points"), *primvars)]
    from_ply = [np.stack([ply[prefix + axis] for axis in "xyz"], axis=-1) for prefix in ("", "rest_")]
    for points, rest, age in (from_usd, [*from_ply, ply["age"]]):
        side = (points[:, 0] > 3) & (points[:, 0] < 13)
        assert side.sum() > 100
        assert age[side] == pytest.approx((points[side, 0] - 0.3) / 16, abs=0.02)
        assert rest[side] == pytest.approx(points[side] - [16, 0, 0], abs=0.3)


def test_the_fields_hold_each_materials_volume_under_any_name(desk):
    odd = 'oil <"&">'
    scene = {
        "domain": {"min": [0, 0], "max": [0.06, 0.04], "resolution": 30},
        "time": {"end": 0.2, "fps": 5},
        "materials": {odd: {"density": 900, "viscosity": 0.1}},
        "liquid": [
            {"material": "glycerol", "shape": {"implicit": "y - 0.013"}},
            {"material": odd, "shape": {"sphere": {"center": [0.021, 0.024], "radius": 0.008}}},
            {"material": "honey", "shape": {"sphere": {"center": [0.04, 0.02], "radius": 0.006}}},
        ],
        "output": {"formats": ["vtk"]},
    }
    run = viscid.run(scene, None, desk.path / "out")
    fields, names = run.fields(), ["glycerol", odd, "honey"]
    shares = np.array([fields[f"material.{name}.share"] for name in names])
    volumes = [run.history[f"material.{name}.volume"][-1] for name in names]
    assert (shares * fields["fill"]).sum(axis=(1, 2)) * 0.002**2 == pytest.approx(volumes, rel=0.005)
    assert shares.min() >= 0
    assert shares.sum(axis=0)[fields["level_set"] < 0] == pytest.approx(1, abs=1e-5)
    arrays = ElementTree.parse(desk.path / "out/fields/000001.vti").iter("DataArray")
    assert {f"material.{odd}.share", "age", "rest"} <= {it.get("Name") for it in arrays}
