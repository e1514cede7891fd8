"""The options that a source was read with, as a pattern's pins record them."""

import os
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.options import READING, REPEATED, Options, flag

Record = Sequence[tuple[str, str]]  # keywords, each with one of its texts


def with_record(design: Design, options: Options, sources: Sequence[Path]) -> Design:
    """The design, noting the options that it was read with. `sources` are its given files."""
    record: list[tuple[str, str]] = []
    for name in READING:
        if name == "includes":
            record += ((name, folder) for folder in _used_folders(design, options, sources))
        elif (value := getattr(options, name)) != getattr(Options, name):
            record += ((name, str(text)) for text in (value if name in REPEATED else [value]))
    provenance = design.circuit.provenance
    provenance = provenance._replace(interface=provenance.interface._replace(options=(*record,)))
    return replace(design, circuit=replace(design.circuit, provenance=provenance))


def _used_folders(design: Design, options: Options, sources: Sequence[Path]) -> Iterator[str]:
    """The folders of `-I` that were needed. They count from the first source, wherever it lies."""
    homes = [source.parent.resolve() for source in sources]
    read = {Path(file).resolve() for file in design.circuit.provenance.files}
    unfound = {file for file in read if file.parent not in homes}
    for folder in (Path(each).resolve() for each in options.includes):
        inside = {file for file in unfound if folder in file.parents}
        if homes and inside and folder != homes[0]:
            unfound -= {file for file in inside if file.parent == folder}
            with suppress(ValueError):  # on Windows, it is on another drive
                yield Path(os.path.relpath(folder, homes[0])).as_posix()


def recorded_presets(record: Record, sources: Sequence[Path]) -> dict[str, Any]:
    """A record as keywords, with each folder as it lies from the first source that has it."""
    presets: dict[str, Any] = {}
    for name, text in (pair for pair in record if pair[0] in READING):
        if name == "includes":
            places = (os.path.normpath(source.parent / text) for source in sources)
            presets.setdefault(name, []).extend([*filter(os.path.isdir, places)][:1])
        elif name in REPEATED:
            presets.setdefault(name, []).append(text)
        else:
            presets[name] = text
    return presets


def as_flags(presets: dict[str, Any]) -> str:
    """These keywords as one would type them."""
    texts = {name: x if name in REPEATED else [x] for name, x in presets.items()}
    return shlex.join(word for name in texts for x in texts[name] for word in (flag(name), x))
