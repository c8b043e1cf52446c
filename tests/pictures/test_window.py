import os
import queue
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from PIL import ImageGrab

from fepost.engine.options import Options
from fepost.results.h5_writing import write_h5
from tests.pictures.made_up import bump, plate, result_of
from tests.pictures.pixels import DARK_RED, RUN_OUT, has_colour

PATIENCE = 90  # seconds; only a failing test waits that long


@pytest.fixture
def display(x_tools):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1200x800x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def with_two_criteria(mesh):
    """Findley peaks at the plate's centre. Matake finds no damage."""
    result = result_of(mesh, bump(mesh, (50, 25, 0), 15, 1.25))
    even = result_of(mesh, np.zeros(mesh.node_count)).fields
    return replace(
        result,
        fields=result.fields | {name.replace("findley", "matake"): values for name, values in even.items()},
        options=Options(criteria=("findley", "matake")),
        sites=replace(result.sites, worst=dict.fromkeys(("findley", "matake"), result.sites.worst["findley"])),
    )


def test_real_clicks_switch_field_and_criterion_and_read_a_node(display, tmp_path):
    mesh = plate(11, 11)
    write_h5(with_two_criteria(mesh), tmp_path / "result.h5")
    environment = os.environ | {"DISPLAY": display}
    environment.pop("VTK_DEFAULT_OPENGL_WINDOW", None)
    command = [sys.executable, "-c", "from fepost.cli.app import main; main()", "view", str(tmp_path)]
    program, lines = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True), queue.Queue()
    threading.Thread(target=lambda: [lines.put(line.strip()) for line in program.stdout], daemon=True).start()

    def do(*words):
        subprocess.run(["xdotool", *map(str, words)], env=environment, check=True)

    def click(x, y):
        do("mousemove", x, y, "click", 1)

    def said(count=1):
        return [lines.get(timeout=PATIENCE) for _ in range(count)]

    def wait_for(colour):
        deadline = time.monotonic() + PATIENCE
        while not has_colour(ImageGrab.grab((585, 410, 590, 415), xdisplay=display), colour).all():
            assert time.monotonic() < deadline, f"the plate's centre never turned {colour}"
            time.sleep(0.2)

    try:
        assert said() == ["Life (cycles), findley"]
        wait_for(DARK_RED)
        click(600, 400)
        centre = mesh.node_ids[np.argmin(np.linalg.norm(mesh.points - [50, 25, 0], axis=1))]
        assert said(7)[:4] == [
            f"Node {centre} at (50, 25, 0), findley",
            "life: 1.07e5 cycles",
            "damage: 9.31",
            "safety factor: 0.8",
        ]
        click(30, 288)
        assert said() == ["Life (cycles), matake"]
        wait_for(RUN_OUT)
        click(30, 162)
        assert said() == ["Safety factor, matake"]
        do("key", "Left")
        assert said() == ["Safety factor, findley"]
        click(30, 18)
        assert said(8)[1] == f"Node {centre} at (50, 25, 0), findley"  # the next hot spot
        do("mousemove", 900, 300, "mousedown", 1, "mousemove", 940, 320, "mouseup", 1, "key", "Down")
        assert said() == ["Fatigue index, findley"]  # and the drag picked no node
        do("key", "q")
        assert program.wait(PATIENCE) == 0
    finally:
        program.kill()
        program.wait()
