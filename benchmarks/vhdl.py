"""Reads public VHDL, and holds each circuit against a plain run of its files in GHDL's simulator.

    python benchmarks/vhdl.py FOLDER [--each N] [--seed N]

FOLDER has a folder for each repository. Of each, N files that hold a design are drawn. A file is
read with those that declare what it names. The judge shares no code with the reader's own check: it
drives the unchanged files from the start with random inputs, and compares each output that is 0 or
1 in both.
"""

import argparse
import random
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lifesynth import LifesynthError
from lifesynth.core.circuit import Circuit
from lifesynth.formal.stepping import run_cautiously
from lifesynth.frontend.vhdl.reader import VhdlReader

TICKS = 200
SIZE = 4  # the value of a generic that has none

_RESET = re.compile(r"(?:rst|reset|clr|clear)(_?[nb]\b)?|^n_?(?:rst|reset)")
_STANDARDS = ("93c", "08")
_OPTIONS = ("-fsynopsys", "-fexplicit", "-frelaxed")


class Port(NamedTuple):
    name: str
    is_input: bool
    subtype: str
    bits: list[str]  # the circuit's names, from the left

    @property
    def is_integer(self) -> bool:
        return self.subtype.startswith(("integer", "natural", "positive"))


def code(path: Path) -> str:
    return re.sub("--.*", "", path.read_text("latin-1")).lower()


def declared(text: str) -> list[str]:
    return re.findall(r"\b(?:entity|package)\s+(\w+)\s+is\b", text)


def project(path: Path, texts: dict[Path, str]) -> list[Path]:
    """The file, and for each unit that it lacks the nearest file that declares it."""
    files = [path]
    for file in files:
        for names in re.findall(
            r"\bwork\s*\.\s*(\w+)|:\s*(?:component\s+)?(\w+)\s+(?:port|generic)\s+map", texts[file]
        ):
            if not any("".join(names) in declared(texts[each]) for each in files):
                homes = [each for each, text in texts.items() if "".join(names) in declared(text)]
                homes.sort(key=lambda each: -len({*each.parents} & {*path.parents}))
                files += homes[:1]
    return files


def clause(text: str, keyword: str) -> str:
    """What is between the brackets after the keyword."""
    if not (start := re.search(rf"\b{keyword}\s*\(", text)):
        return ""
    depth = 1
    for end in range(start.end(), len(text)):
        if not (depth := depth + (text[end] == "(") - (text[end] == ")")):
            break
    return text[start.end() : end]


def ports_of(entity: str, circuit: Circuit) -> Iterator[Port]:
    every = [*circuit.input_ports, *circuit.output_ports]
    for declaration in clause(entity, "port").split(";"):
        names, _, rest = declaration.partition(":=")[0].partition(":")
        mode, subtype = re.findall(r"(?s)\s*(?:(in|out|inout|buffer)\b)?\s*(.*)", rest)[0]
        for name in re.findall(r"\w+", names.replace("signal ", "")):
            bits = [bit for bit in every if bit.partition("[")[0] == name]
            yield Port(name, mode in ("", "in"), subtype.strip(), bits)


def stimulus(ports: Sequence[Port]) -> list[dict[str, int]]:
    """A value for each input in each tick. What looks like a reset is active first, and seldom."""
    rng, ticks = random.Random(0), []
    for number in range(TICKS):
        values = {}
        for port in (port for port in ports if port.is_input and port.bits):
            values[port.name] = rng.getrandbits(len(port.bits))
            if port.is_integer:
                ends = [*map(int, re.findall(r"(?<![\w-])\d+", port.subtype))] or [1, 9]
                values[port.name] = rng.randint(min(ends), max(ends))
            elif len(port.bits) == 1 and (reset := _RESET.search(port.name)):
                is_low = bool(reset[1]) or reset[0][0] == "n"
                values[port.name] = is_low ^ (number in (1, 2) or rng.random() < 0.03)
        ticks.append(values)
    return ticks


def bench(
    text: str, circuit: Circuit, ports: Sequence[Port], ticks: Sequence[dict[str, int]]
) -> str:
    top, clock, edge = (
        getattr(circuit.provenance.interface, x) for x in ("module", "clock", "edge")
    )
    context = " ".join(
        dict.fromkeys(re.findall(r"\b(?:library\s+ieee|use\s+\w+\.[\w.]+)\s*;", text))
    )
    generics = clause(entity_of(text, top), "generic")
    architecture = re.findall(rf"\barchitecture\s+(\w+)\s+of\s+{top}\b", text)[-1]
    mapped = ", ".join(f"{name} => {name}" for name in open_generics(text, top))
    mapped = f"generic map ({mapped})" * bool(mapped)
    generics = ";".join(x if ":=" in x else f"{x} := {SIZE}" for x in generics.split(";") if x)
    signals, steps, shown = [], [], []

    def literal(port: Port, value: int) -> str:
        digits = f"{value:0{len(port.bits)}b}"
        return (
            str(value)
            if port.is_integer
            else f'"{digits}"'
            if "(" in port.subtype
            else f"'{digits}'"
        )

    for port in ports:
        first = literal(port, 1 if port.subtype == "positive" else 0)
        signals.append(f"signal p_{port.name} : {port.subtype}{f' := {first}' * port.is_input};")
        image = "bit" if port.subtype.startswith("bit") else "std_ulogic"
        if port.is_input:
            continue
        if port.is_integer:
            shown.append(f"std.textio.write(l, integer'image(p_{port.name}));")
        elif "(" in port.subtype:
            write = f"std.textio.write(l, {image}'image(p_{port.name}(i)));"
            shown.append(f"for i in p_{port.name}'range loop {write} end loop;")
        else:
            shown.append(f"std.textio.write(l, {image}'image(p_{port.name}));")
        shown.append("std.textio.write(l, ' ');")
    moves = f"p_{clock} <= not p_{clock}; wait for 1 us; " * (bool(clock) * (2 - (edge == "both")))
    for tick in ticks:
        given = (f"p_{x.name} <= {literal(x, tick[x.name])};" for x in ports if x.name in tick)
        steps.append(f"{' '.join(given)} wait for 1 us; show; {moves}")
    return "\n".join(
        [
            f"library ieee; use ieee.std_logic_1164.all; {context}",
            f"entity judge is {f'generic ({generics});' * bool(generics)} end;",
            "architecture plain of judge is",
            *signals,
            f"begin tested : entity work.{top}({architecture}) {mapped} port map"
            f" ({', '.join(f'p_{x.name}' for x in ports)});",
            "process procedure show is variable l : std.textio.line; begin",
            "std.textio.write(l, '@');",
            *shown,
            "std.textio.writeline(std.textio.output, l); end; begin wait for 1 us;",
            *steps,
            "wait; end process; end;",
        ]
    )


def entity_of(text: str, name: str) -> str:
    return str(re.findall(rf"(?s)\bentity\s+{name}\s+is(.*?)(?:\bend\b|\Z)", text)[0])


def open_generics(text: str, top: str) -> list[str]:
    declarations = clause(entity_of(text, top), "generic").split(";")
    return re.findall(r"\w+", ",".join(x.partition(":")[0] for x in declarations if ":=" not in x))


def is_sound(files: Sequence[Path], top: str) -> bool:
    """Whether GHDL itself can analyse the design. This runs none of it."""
    with tempfile.TemporaryDirectory() as folder:
        names = [str(path.resolve()) for path in files]
        commands = (
            ["ghdl", "-c", f"--std={x}", "-C", *_OPTIONS, *names, "-e", top] for x in _STANDARDS
        )
        runs = (subprocess.run(x, cwd=folder, capture_output=True, timeout=120) for x in commands)
        return any(not run.returncode and b"not bound" not in run.stderr for run in runs)


def simulated(files: Sequence[Path], text: str) -> list[list[str]]:
    """The outputs in each tick, for as long as the simulator runs."""
    with tempfile.TemporaryDirectory() as folder:
        for number, source in enumerate([*(path.read_bytes() for path in files), text.encode()]):
            Path(folder, f"{number}.vhd").write_bytes(re.sub(rb"--.*|^\xef\xbb\xbf", b"", source))
        names = [f"{number}.vhd" for number in range(len(files) + 1)]
        for standard in _STANDARDS:
            command = ["ghdl", "-c", f"--std={standard}", *_OPTIONS, *names, "-r", "judge"]
            command.append("--ieee-asserts=disable")
            log = subprocess.run(command, cwd=folder, capture_output=True, timeout=120).stdout
            if rows := re.findall("(?m)^@(.*)", log.decode("latin-1")):
                break
    return [row.replace("'", "").split() for row in rows]


def judged(files: Sequence[Path], circuit: Circuit) -> str:
    if any("translate_off" in warning for warning in circuit.warnings):
        return "read, no judge: its hidden code may touch files"
    text = code(files[0])
    ports = [*ports_of(entity_of(text, circuit.provenance.interface.module), circuit)]
    ticks = stimulus(ports)
    inputs = [
        {
            bit: bool(tick[port.name] >> place & 1)
            for port in ports
            if port.name in tick
            for place, bit in enumerate(reversed(port.bits))
        }
        for tick in ticks
    ]
    compared, outputs = 0, [port for port in ports if not port.is_input]
    rows = simulated(files, bench(text, circuit, ports, ticks))
    for number, (row, ours) in enumerate(zip(rows, run_cautiously(circuit, inputs), strict=False)):
        for port, word in zip(outputs, row, strict=False):
            width = len(port.bits)
            digits = f"{int(word) % 2**width:0{width}b}" if port.is_integer else word
            for bit, digit in zip(port.bits, digits, strict=False):
                if digit in "01" and ours[bit] is not None:
                    compared += 1
                    if ours[bit] != (digit == "1"):
                        return f"differs: {bit} in tick {number}"
    return (
        f"follows: {compared:,} bits"
        if compared
        else "read, no judge: the plain bench shows no bit"
    )


def outcome(path: Path, texts: dict[Path, str]) -> str:
    files = project(path, texts)
    entities = re.findall(r"\bentity\s+(\w+)\s+is\s+(?:port|generic)", texts[path])
    top = entities[-1] if entities else None
    sizes = tuple(f"{name}={SIZE}" for name in open_generics(texts[path], top)) if top else ()
    try:
        circuit = VhdlReader(top, sizes).read_all(files)
    except LifesynthError as error:
        kind = "refused" if top and is_sound(files, top) else "refused, and by GHDL's analysis too"
        return f"{kind}: {error.at and error.at.line}: {error.cause}"
    return judged(files, circuit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--each", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    arguments, counts = parser.parse_args(), Counter[str]()
    for repository in sorted(filter(Path.is_dir, arguments.folder.iterdir())):
        found = (x for x in repository.rglob("*") if x.suffix.lower() in VhdlReader.suffixes)
        texts = {path: code(path) for path in sorted(found)}
        distinct = {" ".join(text.split()): path for path, text in texts.items()}
        designs = [path for path in distinct.values() if VhdlReader().claims(path)]
        random.Random(arguments.seed).shuffle(designs)
        for path in designs[: arguments.each]:
            said = outcome(path, texts)
            counts[said.partition(":")[0]] += 1
            print(f"{path.relative_to(arguments.folder)}: {said}", flush=True)
    print(", ".join(f"{count} {kind}" for kind, count in counts.most_common()))


if __name__ == "__main__":
    main()
