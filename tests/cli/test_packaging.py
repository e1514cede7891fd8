"""The wheel holds the whole product."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from helpers.command_line import EXAMPLES, ROOT, pip

STAGES = ("synth", "place", "simulate", "verify")


@pytest.fixture
def checkout(here):
    for folder in ("lifesynth", *STAGES):
        shutil.copytree(
            ROOT / folder, f"copy/{folder}", ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, "copy")
    return here / "copy"


def test_the_wheel_holds_every_file_and_runs_a_flow(checkout):
    files = [path.relative_to(checkout) for path in checkout.glob("*/**/*") if path.is_file()]
    wanted = {(f"lifesynth/{file}" if file.parts[0] in STAGES else str(file)) for file in files}
    pip("wheel", checkout)
    [wheel] = Path().glob("*.whl")
    assert {n for n in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in n} == wanted

    pip("install", "--target", "site", wheel)
    # Without `site`, the editable install of the checkout is out of sight.
    path = os.pathsep.join(["site", sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    flow = ["flow", EXAMPLES / "not_and.bool", "--placer", "row", "--engine", "scipy"]
    command = [sys.executable, "-S", "-m", "lifesynth", *flow]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, check=True)
    assert Path("build/not_and/not_and.html").exists()
