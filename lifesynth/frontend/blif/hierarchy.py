"""Flattens the models of a BLIF file into one SourceLogic."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

from lifesynth.core import limits
from lifesynth.core.circuit import FALSE, CircuitBuilder, Op
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.provenance import Interface
from lifesynth.formats.logic.nets import BUFFER, Driver, Nets, gate
from lifesynth.formats.messages import check_nodes, listing, quote, suggestion
from lifesynth.frontend.blif.latches import BlifLatch, machine_of
from lifesynth.frontend.blif.models import Model
from lifesynth.frontend.clocking.clocks import GLOBAL_CLOCK
from lifesynth.frontend.clocking.flip_flops import gate_flip_flop
from lifesynth.frontend.clocking.machine import SourceLogic
from lifesynth.frontend.lowering.operators import GATE_CELLS
from lifesynth.frontend.lowering.ternary import CellLogic
from lifesynth.frontend.rtlil.modules import module_graph


def flatten(models: Mapping[str, Model], top: str | None, file: str) -> SourceLogic:
    """The logic of the model `top`, by default the first that no other model uses.

    Instances are copied net by net, so an output of one may feed another of its own inputs.
    """
    main = _main_model(models, top, file)
    for model in models.values():
        _expand_yosys_cells(model, models)
    for model in _hierarchy(main, models):
        _connect(model, models)
    nets = main.nets
    # A copied net is named `NET in MODEL #N`. BLIF names hold no space, so none can clash.
    pending = [(instance, "") for instance in main.instances]
    for number, (instance, outside) in enumerate(pending, 1):
        model, inside = models[instance.model], f" in {instance.model} #{number}"
        _copy(model.nets, nets, inside)
        for port, net in instance.connections.items():
            ends = (port + inside, net + outside)
            driven, source = ends if model.takes(port) else ends[::-1]
            nets.drive(driven, Driver([source], BUFFER, instance.at))
        pending += ((inner, inside) for inner in model.instances)
    clocks = [clock for model in models.values() for clock in model.clocks]
    machine = machine_of(nets, _add_dont_cares(main), [*clocks, GLOBAL_CLOCK])
    provenance = machine.logic.provenance._replace(interface=Interface(main.name))
    return machine._replace(logic=replace(machine.logic, provenance=provenance))


def _expand_yosys_cells(model: Model, models: Mapping[str, Model]) -> None:
    """Replace instances of Yosys's gates, and its constants such as `$true`, by their logic."""
    instances, model.instances = model.instances, []
    for instance in instances:
        kind, connections, at, _ = instance
        flip_flop = gate_flip_flop(kind)
        if not (flip_flop or kind in GATE_CELLS) or (kind in models and not models[kind].refusal):
            model.instances.append(instance)
            continue
        pins, out = (flip_flop.pins, "Q") if flip_flop else ([*GATE_CELLS[kind][0]], "Y")
        if connections.keys() != {*pins, out}:
            raise LifesynthError(f"{quote(kind)} has the ports {listing([*sorted(pins), out])}", at)
        build = BlifLatch(flip_flop) if flip_flop else partial(_yosys_gate, kind)
        model.nets.drive(connections[out], Driver([connections[pin] for pin in pins], build, at))
    connected = {net for instance in model.instances for net in instance.connections.values()}
    used = model.nets.undriven().keys() | connected
    for name, op in (("$true", Op.AND), ("$false", Op.OR), ("$undef", Op.OR)):
        if name in used and name not in model.nets.inputs and name not in model.nets.drivers:
            model.nets.drive(name, Driver((), gate(op), model.at))


def _yosys_gate(kind: str, builder: CircuitBuilder, literals: Sequence[int]) -> int:
    return GATE_CELLS[kind][1](CellLogic(builder), *((literal, FALSE) for literal in literals))[0]


def _main_model(models: Mapping[str, Model], top: str | None, file: str) -> Model:
    if not models:
        raise LifesynthError("there is no model in this file", Position(file))
    if top is None:
        used = {instance.model for model in models.values() for instance in model.instances}
        top = next((name for name in models if name not in used), next(iter(models)))
    if top not in models:
        hint = f"Give --top one of {listing(list(models))}."
        raise LifesynthError(f"there is no model {quote(top)}", Position(file), hint)
    return models[top]


def _hierarchy(main: Model, models: Mapping[str, Model]) -> list[Model]:
    """The models that `main` needs, innermost first. Raises if their copies pass a limit."""
    children = module_graph([main.name], partial(_instantiated, models))
    try:
        order = [models[name] for name in TopologicalSorter(children).static_order()]
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"the model {quote(cycle[0])} contains itself: {listing(cycle)}"
        raise LifesynthError(cause, models[cycle[0]].at) from None
    size: dict[str, int] = {}
    depth: dict[str, int] = {}
    for model in order:
        copies = sum(1 + len(inner.connections) + size[inner.model] for inner in model.instances)
        size[model.name] = len(model.nets.drivers) + copies
        depth[model.name] = max((depth[inner.model] + 1 for inner in model.instances), default=0)
        check_nodes(size[model.name], model.at)
        if depth[model.name] > limits.NESTING:
            cause = f"the hierarchy passes the limit of {limits.NESTING:,} levels"
            raise LimitError(cause, model.at)
    return order


def _instantiated(models: Mapping[str, Model], name: str) -> list[str]:
    """The model of each instance in this one. Raises if it is refused, or lacks one of them."""
    if refusal := models[name].refusal:
        raise refusal
    for inner, _, at, _ in models[name].instances:
        if inner not in models:
            hint = suggestion(inner, models) or "Add its .model, or name its file with .search."
            if inner.startswith("$"):
                hint = "This is a cell of Yosys: run `techmap` before `write_blif`."
            raise LifesynthError(f"the model {quote(inner)} is undefined", at, hint)
    return [instance.model for instance in models[name].instances]


def _connect(model: Model, models: Mapping[str, Model]) -> None:
    """Check the model's instances, and infer the ports that it does not declare."""
    read: dict[str, Position] = {}
    driven: dict[str, Position] = {}
    for name, connections, at, parameters in model.instances:
        inner = models[name].nets
        if parameters:
            cause = f"this instance of {quote(name)} sets the parameter {quote(parameters[0])}"
            raise LifesynthError(cause, at, "In Yosys, run `hierarchy` before `write_blif`.")
        for port, net in connections.items():
            if not models[name].takes(port) and port not in inner.outputs:
                hint = suggestion(port, inner.inputs | inner.outputs)
                raise LifesynthError(f"the model {quote(name)} has no port {quote(port)}", at, hint)
            (read if models[name].takes(port) else driven).setdefault(net, at)
        if loose := [port for port in inner.inputs if port not in connections]:
            raise LifesynthError(f"{quote(name)} has unconnected inputs: {listing(loose)}", at)
    nets = model.nets
    if ".inputs" not in model.declares:
        sources = nets.undriven() | read
        inside = driven.keys() | nets.drivers.keys()
        nets.inputs = {n: at for n, at in sources.items() if n not in inside}
    if ".outputs" not in model.declares:
        used = {name for driver in nets.drivers.values() for name in driver.fanins}
        sinks = nets.unused() | driven
        nets.outputs = {n: at for n, at in sinks.items() if n not in read and n not in used}


def _copy(source: Nets, target: Nets, suffix: str) -> None:
    for name, (fanins, build, at, _) in source.drivers.items():
        target.drive(name + suffix, Driver([fanin + suffix for fanin in fanins], build, at))


def _add_dont_cares(main: Model) -> dict[str, str]:
    """Copy in the .exdc network, which shares only the inputs and latches with the model."""
    network, suffix = main.dont_cares, " in .exdc"
    if network is None:
        return {}
    _copy(network, main.nets, suffix)
    latches = {n: d.at for n, d in main.nets.drivers.items() if isinstance(d.build, BlifLatch)}
    for name, at in (main.nets.inputs | latches).items():
        if name not in network.drivers:
            main.nets.drive(name + suffix, Driver([name], BUFFER, at))
    return {name: name + suffix for name in main.nets.outputs if name in network.drivers}
