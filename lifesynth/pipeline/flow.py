"""The whole flow: synthesise, place, and verify the very bytes that will be saved."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lifesynth import progress
from lifesynth.core.errors import LimitError
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.core.verdict import Tick, Verdict
from lifesynth.formats.life.pins import format_pins, parse_pins
from lifesynth.formats.life.rle import format_rle, parse_rle
from lifesynth.pipeline import patterns, registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.netlists import Synthesis
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.pictures import Exhibit
from lifesynth.pipeline.pinned.files import PinnedFile, with_pins
from lifesynth.pipeline.pinned.landmarks import Landmarks
from lifesynth.pipeline.pinned.ticks import Recording, simulate_ticks
from lifesynth.pipeline.placement import Placement, lay_out
from lifesynth.pipeline.report.documents import flow_report, source_report
from lifesynth.pipeline.report.summaries import result_table
from lifesynth.pipeline.report.tables import to_json
from lifesynth.pipeline.settings import set_bits
from lifesynth.pipeline.traces.registers import merged_registers
from lifesynth.pipeline.traces.stimuli import Drive, Stimuli
from lifesynth.verify.vectors import check_count
from lifesynth.view.annotate import title
from lifesynth.view.buses import unusual

_ENDINGS = {"pattern": ".rle", "pins": ".pins.json", "report": ".report.json", "page": ".html"}


@dataclass(frozen=True, repr=False)
class Result:
    """A compiled design and its verdict. Nothing is on disk until it is saved."""

    pattern: Pattern
    pins: Pins
    verdict: Verdict
    _design: Design
    _options: Options
    _placement: Placement
    _rle: str
    seconds: Mapping[str, float] = field(default_factory=dict, compare=False)  # of each stage

    @cached_property
    def report(self) -> dict[str, Any]:
        """What `STEM.report.json` holds."""
        placement = self._placement
        synthesis = Synthesis(self._design, self._options, placement.netlist).report
        options = replace(self._options, placer=placement.placer)
        report = flow_report(synthesis, options, placement.layout, self.pattern, self.verdict)
        return report | source_report(placement, self._exhibit)

    @cached_property
    def _exhibit(self) -> Exhibit:
        return Exhibit(self._design.name, self.pattern, self.pins, self._design.circuit)

    def run(self, inputs: Mapping[str, int] | None = None, /, **more: int) -> dict[str, bool]:
        """Set inputs, evolve the cells and read the outputs. Inputs not named are false.

        A clocked design's outputs are read in its first tick.
        """
        settings = [*(inputs or {}).items(), *more.items()]
        bits = set_bits(self.pins.inputs, self.pins.buses, settings)
        if self.pins.clock:
            return dict(self.run_ticks(1, inputs=bits)[0].outputs)
        return patterns.outputs(self.pattern, self.pins, bits, self._options)

    def run_ticks(
        self,
        ticks: int | None = None,
        *,
        inputs: Mapping[str, int] | None = None,
        stimulus: Stimuli = None,
        trace: str | Path | None = None,
        keep: int | None = None,
        registers: bool = False,
        expect: str | Path | None = None,
        scope: str | None = None,
        clock_port: str | None = None,
    ) -> list[Tick]:
        """Run a clocked design's cells from generation 0, as `lifesynth.run_ticks` does."""
        pinned = PinnedFile.fresh(self._design.name, self.pattern, self.pins)
        pinned = pinned.with_settings((inputs or {}).items())
        drive = Drive(ticks, stimulus, expect, scope, clock_port)
        kept = Recording(trace, None, keep, registers)
        return simulate_ticks(pinned, self._options, drive, kept, self._design.sources).checked()

    def save(self, folder: str | Path) -> dict[str, Path]:
        """Write the pattern, pins, report and page, all or none, and give their paths."""
        paths = result_paths(self._design, Path(folder))
        texts = {
            "pattern": self._rle,
            "pins": format_pins(self.pins),
            "report": to_json(self.report),
            "page": self._page,
        }
        contents = {paths[role]: text.encode(errors="replace") for role, text in texts.items()}
        write_files(contents, self._design.sources)
        return paths

    @cached_property
    def _page(self) -> str:
        try:
            return self._exhibit.page()
        except LimitError as error:  # the pattern is still good, so a stub replaces any old page
            return f"<!doctype html><title>No page</title><p>{html.escape(str(error))}</p>\n"

    def __repr__(self) -> str:
        line = "{design}: {guns:,} guns, {width:,} x {height:,} cells, {verdict}"
        return f"<Result of {line.format_map(self.report)}>"

    def _repr_html_(self) -> str:
        from lifesynth.view.page import embedded

        return f"<div>{result_table(self.report).html()}{embedded(self._page)}</div>"


def result_paths(design: Design, folder: Path) -> dict[str, Path]:
    return {role: folder / f"{design.name}{ending}" for role, ending in _ENDINGS.items()}


def run_flow(design: Design, options: Options) -> Result:
    registry.create("engine", options.engine, options)  # a bad name should not wait for placing
    circuit = design.circuit
    with patterns.limits_of(design.source), progress.timing() as seconds:
        width = None if circuit.is_clocked else len(circuit.inputs)
        check_count(options.vectors, width, options.method)
        placement = lay_out(design, options)
        options = replace(options, seed=placement.seed)  # the best of its tries
        with progress.task("Writing the pattern"):
            merged = merged_registers(circuit, placement.layout.pins)
            pins = replace(  # with what the placer cannot know
                placement.layout.pins,
                buses=unusual([*circuit.input_ports, *circuit.output_ports], circuit.buses),
                guns=Landmarks(placement.pattern).gun_phases(),
                interface=circuit.provenance.interface._replace(merged=merged),
            )
            pins = parse_pins(format_pins(pins), f"{design.name}.pins.json")
            titled = replace(placement.pattern, comments=(title(design.name),))
            rle = format_rle(with_pins(titled, pins))
            pattern = parse_rle(rle, f"{design.name}.rle")
        with progress.stage("verify"):
            verdict = patterns.verify(pattern, pins, design, options)
    return Result(pattern, pins, verdict, design, options, placement, rle, seconds)
