"""movie.mp4, as a player shows it."""

import json
import subprocess

import numpy as np

POOL = """
domain = { min = [0, 0], max = [16, 9], resolution = 16 }
time = { end = 0.1, fps = 20 }
materials.paint = { density = 1, viscosity = 1, color = "#20c030" }
liquid = [{ material = "paint", shape.implicit = "y - 7" }]
output = { formats = ["mp4"], size = [1280, 720] }
"""


def output(*command):
    return subprocess.run([*map(str, command), "-v", "error"], check=True, capture_output=True).stdout


def middle(path, filters):
    pixels = output("ffmpeg", "-i", path, "-vf", f"{filters},format=rgb24", "-frames:v", 1, "-f", "rawvideo", "-")
    return np.frombuffer(pixels, np.uint8).reshape(720, 1280, 3)[400:440, 620:660].mean(axis=(0, 1))


def test_a_player_shows_the_frames_colours_and_only_the_runs_frames(desk):
    (desk.path / "pool.toml").write_text(POOL, encoding="utf-8")
    movie, frames = desk.path / "out/movie.mp4", desk.path / "out/frames"
    desk.viscid("run", "pool.toml", "--out", "out")
    (frames / "000003.png").write_bytes((frames / "000000.png").read_bytes())
    desk.viscid("run", "pool.toml", "--out", "out", "--force")

    (stream,) = json.loads(output("ffprobe", movie, "-show_streams", "-of", "json"))["streams"]
    assert (stream["color_space"], stream["color_primaries"], stream["nb_frames"]) == ("bt709", "bt709", "3")
    shown = middle(movie, "scale=in_color_matrix=bt709:flags=accurate_rnd+full_chroma_int")
    assert np.abs(shown - middle(frames / "000000.png", "null")).max() < 3
