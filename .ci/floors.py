"""Prints what the tests need, each library at the oldest release that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

LINTERS = ("import-linter", "mypy", "ruff")  # which ask for newer libraries, and test nothing

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["verilog"], *extras["dask"]):
    floor = re.match(r"([\w.\[\]-]+)>=([^,;]+)", requirement)
    if floor is None:
        raise SystemExit(f"{requirement} declares no floor")
    print(f"{floor[1]}=={floor[2]}")
print(*(tool for tool in extras["dev"] if not tool.startswith(LINTERS)), sep="\n")
