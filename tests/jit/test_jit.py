"""Stored kernels are used while they are right, and compiled again when they are not."""

import importlib
import sys

import pytest

from lifesynth import jit, progress

FILES = {
    "__init__": "",
    "sizes": "import numpy as np\nSTEP = 10\nTABLE = np.array([100, 200])\n",
    "pairs": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "deep": "from numba.extending import register_jitable\n"
    "@register_jitable\ndef deepest(): return 1000\n",
    "callee": "from lifesynth.jit import cached\nfrom . import deep, sizes\n"
    "from .sizes import STEP\n"
    "@cached()\ndef inner(): return 1 + STEP + sizes.TABLE[0] + deep.deepest()\n",
    "caller": "from lifesynth.jit import cached\nfrom .callee import inner\n"
    "@cached()\ndef outer(pair): return inner() + pair.a\n",
    "apart": "from lifesynth.jit import cached\n@cached()\ndef alone(): return 5\n",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "kernels"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    assert run() == (1111, True)
    yield folder
    forget()


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "kernels"]:
        del sys.modules[name]


def run():
    """What a fresh import of the kernel gives, and whether it had to be compiled."""
    forget()
    pair = importlib.import_module("kernels.pairs").Pair(a=0, b=7)
    said = []
    with progress.reading_notices(said.append), jit.announcing("a kernel", "a moment"):
        result = importlib.import_module("kernels.caller").outer(pair)
    assert said in ([], ["compiling a kernel, which takes a moment; later runs start at once"])
    return result, bool(said)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("name", "old", "new", "result"),
    [
        ("callee", "1 +", "2 +", 1112),
        ("deep", "1000", "2000", 2111),
        ("sizes", "= 10", "= 20", 1121),
        ("sizes", "[100", "[300", 1311),
        ("pairs", "a: int\n    b: int", "b: int\n    a: int", 1111),
    ],
)
def test_a_change_to_what_a_kernel_uses_compiles_it_again(package, name, old, new, result):
    edit(package / f"{name}.py", old, new)
    assert run() == (result, True)


def test_a_change_to_another_kernel_does_not(package):
    edit(package / "apart.py", "5", "6")
    edit(package / "sizes.py", "STEP", "UNUSED = 1\nSTEP")
    assert run() == (1111, False)


def _flipped(data):
    middle = len(data) // 4
    return (
        data[:middle] + bytes(byte ^ 1 for byte in data[middle : middle + 9]) + data[middle + 9 :]
    )


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:60], _flipped])
def test_a_damaged_cache_is_built_again(package, ending, damage):
    for path in package.rglob(f"*.{ending}"):
        path.write_bytes(damage(path.read_bytes()))
    assert run() == (1111, True)
    assert run() == (1111, False)
