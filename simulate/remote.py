"""What runs on a Dask worker, and how it shows that its lifesynth is the client's."""

import hashlib
import io
import pickle
import zlib
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

_STAGES = ("synth", "place", "simulate", "verify")  # in a checkout, they stand beside the package
_CODE_AND_DATA = (".py", ".toml", ".lark", ".npz")

_functions: WeakKeyDictionary[io.BytesIO, Callable[[Any], Any]] = WeakKeyDictionary()


@cache
def fingerprint() -> str:
    """A digest of lifesynth's files as this process first saw them, however it is installed."""
    files = {}
    for package in ("lifesynth", *(f"lifesynth.{stage}" for stage in _STAGES)):
        spec = find_spec(package)
        for folder in map(Path, (spec and spec.submodule_search_locations) or ()):
            for path in folder.rglob("[!.]*"):
                if path.suffix in _CODE_AND_DATA:
                    files[*package.split("."), *path.relative_to(folder).parts] = path
    digest = hashlib.sha256()
    for name, path in sorted(files.items()):
        digest.update(f"\0{name}\0".encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def run(expected: str, packed: io.BytesIO, item: bytes) -> Any:
    """Apply the packed function, which is unpacked once for as long as Dask keeps it here."""
    if fingerprint() != expected:
        raise ImportError("its lifesynth is not the client's", name="lifesynth")
    if packed not in _functions:
        _functions[packed] = pickle.loads(zlib.decompress(packed.getvalue()))
    return _functions[packed](pickle.loads(item))
