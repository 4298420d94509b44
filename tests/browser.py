"""A real JupyterLab on loopback, in the system's Chromium. Tests and benchmarks share it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from partitioning.compendium.execution import own_kernel
from partitioning.files import write_atomically
from reference import ROOT

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE = 240_000  # ms; a cold start compiles the kernels
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@contextmanager
def jupyterlab():
    """Yields a function that opens a copy of a notebook, runs all its cells and gives the page."""
    with tempfile.TemporaryDirectory() as name, own_kernel(), sync_playwright() as playwright:
        folder, token = Path(name), secrets.token_hex()
        shutil.copytree(ROOT / "notebooks", folder / "notebooks")
        for plugin, values in SETTINGS.items():
            write_atomically(
                folder / f"settings/@jupyterlab/{plugin}.jupyterlab-settings", json.dumps(values)
            )
        private = {
            "JUPYTERLAB_SETTINGS_DIR": "settings",
            "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
            "JUPYTER_CONFIG_DIR": "config",
            "JUPYTER_RUNTIME_DIR": "runtime",
        }
        command = [
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
        ]
        command += ["--port=0", f"--IdentityProvider.token={token}", "--expose-app-in-browser"]
        command += ["--LabApp.extension_manager=readonly", "--log-level=ERROR"]
        env = os.environ | {key: str(folder / value) for key, value in private.items()}
        server = subprocess.Popen(command, cwd=folder, env=env)
        try:
            url = _address(server, folder / "runtime")
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
            expect.set_options(timeout=PATIENCE)
            yield lambda notebook: _run(
                browser,
                f"{url}lab/workspaces/{notebook}/tree/notebooks/{notebook}.ipynb?token={token}",
            )
        finally:
            server.terminate()
            server.wait()


def _address(server, runtime):
    for _ in range(1200):
        assert server.poll() is None, "JupyterLab did not start"
        for path in runtime.glob("jpserver-*-open.html"):  # written once the server listens
            return json.loads(path.with_name(path.name.replace("-open.html", ".json")).read_text())[
                "url"
            ]
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")


def _run(browser, url):
    page = browser.new_page(
        viewport={"width": 1350, "height": 1100}, permissions=["clipboard-read", "clipboard-write"]
    )
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    panel = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{panel}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(page.locator(".partitioning-status")).to_have_count(1)
    return page


def slider(widget, label):
    return widget.locator(".widget-slider").filter(has=widget.page.get_by_text(label, exact=True))


CHECKSUM = """async img => {
    await img.decode().catch(() => img.decode());
    const [w, h] = [img.naturalWidth, img.naturalHeight];
    const context = new OffscreenCanvas(w, h).getContext("2d");
    context.drawImage(img, 0, 0);
    const pixels = new Uint32Array(context.getImageData(0, 0, w, h).data.buffer);
    return pixels.reduce((sum, pixel) => (sum * 31 + pixel) | 0);
}"""


def picture(widget):
    """A checksum of the pixels that the browser shows."""
    return widget.locator("img").evaluate(CHECKSUM)
