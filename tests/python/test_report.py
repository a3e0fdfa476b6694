"""report.html, opened from the disk in a real browser."""

import time

import pytest
from playwright.sync_api import expect

JET = ["domain.resolution=50", "time.fps=10", "output.size=[200, 200]"]
MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"


def run_jet(desk, *settings):
    desk.viscid("run", desk.scene("jet-2d"), "--out", "out", *desk.settings(*JET, *settings))
    return (desk.path / "out/report.html").as_uri()


def caption(page, name):
    return page.locator("figcaption span", has_text=f"{name} ").first


def test_the_scrubber_and_the_plots_follow_each_other(desk, page):
    page.goto(run_jet(desk, "time.end=0.4"))
    expect(page.locator("#status")).to_contain_text("done")
    expect(page.locator("#moment")).to_have_text("frame 4, 0.4 s")
    expect(page.locator("#timings")).to_contain_text("solve")
    assert page.locator("#scene").text_content() == (desk.path / "out/scene.toml").read_text()

    page.locator("#scrubber").press("Home")
    page.locator("#scrubber").press("ArrowRight")
    expect(page.locator("#picture")).to_have_attribute("src", "frames/000001.png")
    expect(page.locator("#picture")).to_have_js_property("naturalWidth", 200)
    then = next(row for row in desk.table("out/history.csv") if float(row["time"]) == 0.1)
    shown = float(caption(page, "volume").text_content().split()[-1])
    assert shown == pytest.approx(float(then["volume"]), rel=1e-4)

    for name, unit in [("volume", "m²"), ("momentum_y", "kg/s"), ("potential_energy", "J/m")]:
        expect(caption(page, name)).to_contain_text(f"{name} ({unit})")

    plot = page.locator(".plot svg").first
    expect(plot).to_contain_text("time (s)")
    plot.click(position={"x": plot.bounding_box()["width"] - 2, "y": 40})
    expect(page.locator("#moment")).to_have_text("frame 4, 0.4 s")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#moment")).not_to_have_text("frame 4, 0.4 s")


def test_names_stay_text_and_a_narrow_window_holds_everything(desk, page):
    page.set_viewport_size({"width": 340, "height": 700})
    name = MARKUP + "w" * 80
    page.goto(run_jet(desk, "time.end=0.3", f"probe.0.name='{name}'", "inflow.0.diameter=0.03"))
    expect(page.locator("summary", has_text=name)).to_be_visible()
    expect(page.locator("#scene")).to_contain_text(name)
    expect(page.locator(".warning").first).to_contain_text("cells")
    assert page.locator("img").count() == 1
    assert page.locator("b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_it_keeps_up_with_a_run(desk, page):
    run = desk.start("run", desk.scene("jet-2d"), "--out", "out", *desk.settings(*JET, "time.end=60"))
    try:
        report = desk.path / "out/report.html"
        while not report.exists() and run.poll() is None:
            time.sleep(0.05)
        page.goto(report.as_uri())
        expect(page.locator("#status")).to_contain_text("running")
        first = page.locator("#moment").text_content()
        expect(page.locator("#moment")).not_to_have_text(first, timeout=120_000)
    finally:
        run.terminate()
        run.communicate()
    expect(page.locator("#status")).to_contain_text("interrupted", timeout=20_000)


def test_it_stays_light_after_100_000_steps(desk, page):
    (desk.path / "pool.toml").write_text("""
        method = "lagrangian"
        domain = { min = [0, 0], max = [1, 1], resolution = 4 }
        time = { end = 1, max_step = 1e-5, fps = 2 }
        liquid = [{ material = "honey", shape.implicit = "y - 0.5 - 0.1*x" }]
        output.size = [64, 64]""")
    desk.viscid("run", "pool.toml", "--out", "out")
    history, report = desk.table("out/history.csv"), desk.path / "out/report.html"
    assert len(history) > 100_000
    assert report.stat().st_size < 400_000
    page.goto(report.as_uri())
    assert page.locator("*").count() < 1000
    shown = float(caption(page, "centroid_y").text_content().split()[-1])
    assert shown == pytest.approx(float(history[-1]["centroid_y"]), rel=1e-2)


def test_a_steady_path_is_plotted_against_its_parameter(desk, page):
    desk.viscid("run", desk.scene("steady/meniscus"), "--out", "out")
    page.goto((desk.path / "out/report.html").as_uri())
    expect(page.locator("#against")).to_have_value("parameters.angle")
    page.locator("#scrubber").press("Home")
    expect(page.locator("#moment")).to_have_text("step 0")
    page.locator("#against").select_option("step")
    expect(page.locator(".plot svg").first).to_contain_text("step")
