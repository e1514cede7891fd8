"""The reader of `.json` files, which hold either a netlist of guns or one from Yosys."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Driving
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.formats.messages import check_nodes
from lifesynth.formats.netlist.netlist_json import parse_netlist
from lifesynth.formats.text import read_text
from lifesynth.frontend.clocking.machine import SourceLogic
from lifesynth.frontend.clocking.ticks import to_ticks
from lifesynth.frontend.lowering.lower import lower
from lifesynth.frontend.rtlil.yosys_json import hierarchy_of


@dataclass(frozen=True)
class JsonReader:
    """A netlist that lifesynth exported, which is placed as it stands, or one of Yosys's."""

    suffixes: ClassVar[tuple[str, ...]] = (".json",)
    top: str | None = None

    def claims(self, path: Path) -> bool:
        """Whether it may be a design. Pins, reports and baselines are JSON too, but are none."""
        with suppress(LifesynthError, ValueError, RecursionError, TypeError):
            document = json.loads(read_text(path))
            return "nodes" in document or _is_from_yosys(document)
        return True

    def read(self, path: Path) -> Netlist | Circuit:
        return self.read_driven([path], Driving())

    def read_driven(self, paths: Sequence[Path], driving: Driving) -> Netlist | Circuit:
        text, at = read_text(paths[0]), Position(str(paths[0]))
        check_nodes(max(text.count("{"), text.count("[")), at)  # a node has at most one of each
        try:
            document = json.loads(text)
            if _is_from_yosys(document):
                return to_ticks(_lowered(document, self.top, at, driving), driving).circuit
            return parse_netlist(document, at)
        except json.JSONDecodeError as error:
            where = Position(at.file, error.lineno, error.colno)
            raise LifesynthError(f"this is not JSON: {error.msg}", where) from None
        except RecursionError:
            raise LifesynthError("the JSON is nested too deeply for a netlist", at) from None
        except ValueError as error:
            raise LifesynthError(f"the netlist is damaged: {error}", at) from None


def _is_from_yosys(document: Any) -> bool:
    if not isinstance(document, dict) or not isinstance(document.get("modules"), dict):
        return False
    modules = document["modules"].values()
    return "nodes" not in document and any(isinstance(m, dict) and "ports" in m for m in modules)


def _lowered(document: Any, top: str | None, at: Position, driving: Driving) -> SourceLogic:
    try:
        return lower(hierarchy_of(document, top, at), driving).machine
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        hint = "Write it again with Yosys's `write_json`."
        raise LifesynthError(f"this netlist of Yosys's is damaged: {what}", at, hint) from None
