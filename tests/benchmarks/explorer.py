"""From a key press on a slider to the new picture, timed inside the browser."""

import statistics

from playwright.sync_api import expect

from browser import CHROMIUM, jupyterlab, slider

from .timing import report

PRESS = """(handle, key) => new Promise(done => {
    const picture = document.querySelector(".partitioning-Explorer img");
    const started = performance.now();
    const painted = () => requestAnimationFrame(() => done(performance.now() - started));
    picture.addEventListener("load", painted, {once: true});
    handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true, cancelable: true}));
})"""


def type_in(widget, label, value):
    readout = slider(widget, label).locator(".widget-readout")
    readout.fill(str(value))
    readout.press("Enter")
    expect(widget.locator("pre")).to_contain_text(f"{label.replace('π', 'partitions')}={value}")


def main(_):
    if not CHROMIUM:
        print("No browser: install Chromium, or set CHROMIUM to its path.")
        return
    rows = []
    with jupyterlab() as run_notebook:
        page = run_notebook("00_explore")
        widget = page.locator(".partitioning-Explorer")
        for size, partitions, target in [(12, 5, 150), (49, 24, 500), (49, 2, 500)]:
            for label, value in [("M", size), ("N", size), ("π", partitions)]:
                type_in(widget, label, value)
            delays = []
            for label in "αβγπ":
                for _ in range(6):
                    # Short enough that, at M = 49, a scan is still running when the key comes.
                    page.wait_for_timeout(500)
                    delays.append(
                        slider(widget, label).get_by_role("slider").evaluate(PRESS, "ArrowRight")
                    )
            rows.append(
                [size, partitions, f"{statistics.median(delays):.0f}", f"{max(delays):.0f}", target]
            )
            widget.get_by_role("button", name="Reset").click()
            expect(widget).to_contain_text("π = 5: 0.660 bits")
    report(["M = N", "π at the start", "median (ms)", "worst of 24 (ms)", "target (ms)"], rows)
