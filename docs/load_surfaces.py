"""Plays viscid's surfaces in Blender. Set FOLDER, and run this in the Scripting tab."""

import math
from pathlib import Path

import bpy
import numpy as np

FOLDER = Path("out/chocolate/surface").resolve()
FPS = 24  # the scene's time.fps

VERTEX = np.dtype([("position", "<f4", 3), ("normal", "<f4", 3), ("velocity", "<f4", 3),
                   ("color", "u1", 3), ("material", "u1")])
FACE = np.dtype([("count", "u1"), ("corners", "<u4", 3)])
files = sorted(FOLDER.glob("*.ply"))
assert files, f"{FOLDER} holds no .ply files"

liquid = bpy.data.objects.new("liquid", bpy.data.meshes.new("liquid"))
liquid.rotation_euler.x = math.pi / 2  # viscid has y up, and Blender z
bpy.context.collection.objects.link(liquid)


def show(scene, *_):
    frame = min(max(scene.frame_current, 0), len(files) - 1)
    header, body = files[frame].read_bytes().split(b"end_header\n", 1)
    vertices = np.frombuffer(body, VERTEX, int(header.split(b"element vertex")[1].split()[0]))
    faces = np.frombuffer(body[vertices.nbytes:], FACE)
    mesh = liquid.data
    mesh.clear_geometry()
    mesh.from_pydata(vertices["position"].tolist(), [], faces["corners"].tolist())
    mesh.polygons.foreach_set("use_smooth", [True] * len(faces))
    if hasattr(mesh, "use_auto_smooth"):  # before Blender 4.1
        mesh.use_auto_smooth = True
    mesh.normals_split_custom_set_from_vertices(vertices["normal"].tolist())
    # Cycles takes motion blur from an attribute of this name.
    mesh.attributes.new("velocity", "FLOAT_VECTOR", "POINT").data.foreach_set("vector", vertices["velocity"].ravel())
    mesh.attributes.new("material", "INT", "POINT").data.foreach_set("value", vertices["material"].tolist())


scene = bpy.context.scene
scene.frame_start, scene.frame_end, scene.render.fps = 0, len(files) - 1, FPS
scene.render.use_lock_interface = True
bpy.app.handlers.frame_change_pre.append(show)
show(scene)
