import os
import shutil

import pytest

from fepost.report.opengl import CannotDraw, opengl


def missing(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def can_draw():
    try:
        with opengl():
            pass
    except CannotDraw as error:
        missing(str(error))


@pytest.fixture(scope="session")
def x_tools():
    for program in ("Xvfb", "xdotool"):
        if not shutil.which(program):
            missing(f"{program} is not on the PATH")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        missing("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Machines without a graphics card need the flag to have WebGL at all.
        browser = playwright.chromium.launch(executable_path=program, args=["--enable-unsafe-swiftshader"])
        yield browser
        browser.close()
