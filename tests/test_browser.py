"""Every widget in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from browser import CHROMIUM, jupyterlab, picture, slider
from partitioning import Model

FASTER = Model(M=2, N=2, gamma=10**0.05).response().information()
pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="no browser: install Chromium, or set CHROMIUM to its path"
)


@pytest.fixture(scope="module")
def run_notebook():
    with jupyterlab() as run:
        yield run


def settled(widget, text):
    status = widget.locator(".partitioning-status")
    expect(status).to_contain_text(text)
    expect(status).not_to_contain_text("working")


def test_the_explorer_follows_its_sliders(run_notebook):
    page = run_notebook("00_explore")
    widget = page.locator(".partitioning-Explorer")
    code = widget.locator("pre")
    settled(widget, "π = 5: 0.660 bits")
    expect(code).to_contain_text("beta=20,")  # not the nearest notch of the slider
    fields = {"M": 12, "N": 12, "partitions": 5, "exchange": True}
    for label, change, shown in [
        ("α", {}, "alpha=1.122"),
        ("β", {"beta": 10**1.35}, "beta=22.387"),
        ("γ", {"gamma": 10**0.05}, "gamma=1.122"),
        ("π", {"partitions": 6}, "partitions=6"),
    ]:
        before, fields = picture(widget), fields | change
        slider(widget, label).get_by_role("slider").press("ArrowRight")
        expect(code).to_contain_text(shown)
        settled(
            widget,
            f"π = {fields['partitions']}: {Model(**fields).response().information():.3f} bits",
        )
        assert any(picture(widget) != before or page.wait_for_timeout(100) for _ in range(300))
        expect(widget.locator("img")).to_have_count(1)

    widget.get_by_text("Copy the Python").click()
    assert page.evaluate("navigator.clipboard.readText()") == code.text_content()
    widget.get_by_label("preset").select_option("Fig. 2: two molecules")
    settled(widget, "0.463 bits. Mixed: 0.332 bits")
    widget.get_by_role("button", name="Save").click()
    expect(widget).to_contain_text("Saved saved/view1.png")
    widget.get_by_role("button", name="Reset").click()
    settled(widget, "π = 5: 0.660 bits")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    page.close()


@pytest.mark.parametrize(
    "notebook, name, label, before, after",
    [
        ("01_spectral_derivation", "Eigenvector", "j", "Mode 2", "Mode 3"),
        ("02_two_molecules", "TwoMolecule", "γ", "Mixed: 0.332", f"Mixed: {FASTER:.3f}"),
        ("03_exchange", "Configuration", "number", "Configuration 1", "Configuration 2"),
        ("04_optimal_partition", "Optimum", "M = N", "M/π* = 2.40", "M/π* = 2.60"),
    ],
)
def test_each_notebooks_widget_works_after_run_all(
    run_notebook, notebook, name, label, before, after
):
    page = run_notebook(notebook)
    widget = page.locator(f".partitioning-{name}Widget")
    settled(widget, before)
    first = picture(widget)
    slider(widget, label).get_by_role("slider").press("ArrowRight")
    settled(widget, after)
    assert picture(widget) != first
    page.close()


def test_the_membrane_plays_and_pauses(run_notebook):
    page = run_notebook("05_lattice")
    widget = page.locator(".partitioning-MembraneWidget")
    status, play = (
        widget.locator(".partitioning-status"),
        widget.locator(".widget-play button").first,
    )
    settled(widget, "t = 0.000")
    first = picture(widget)
    play.click()
    expect(status).to_contain_text(re.compile(r"t = (?!0\.0[0-4])"))
    play.click()
    for _ in range(30):
        text = status.text_content()
        page.wait_for_timeout(1000)
        if status.text_content() == text:
            break
    else:
        pytest.fail("the membrane did not pause")
    assert picture(widget) != first
    widget.get_by_label("p_hop").select_option("0.1")
    settled(widget, "t = 0.000")
    page.close()
