"""Digits whose pads are fed straight from inputs, so that no router is needed."""

from dataclasses import replace

from lifesynth.core.cells import Digit
from lifesynth.core.displays import display_cells, segment_names
from lifesynth.core.geometry import Glider, Heading
from lifesynth.core.netlist import Kind, Netlist, Node
from lifesynth.parts.render import firing, inlet, taking
from lifesynth.place.assemble import assemble
from lifesynth.place.displays.digits import pad_places, with_digits


def bare_digits(digits, offset=lambda pad: (0, 0)):
    """Input n darkens segment n. `offset` moves the nth pad from the left off its berth."""
    names, places = segment_names(digits), pad_places(digits)
    inputs = tuple(f"x{n}" for n in range(len(names)))
    parts = []
    for name, port in zip(names, inputs, strict=True):
        dx, dy = offset(sorted(places.values()).index(places[name]))
        x = places[name] + dx
        glider = Glider(Heading.NW, x + dy, x - dy, 7 * len(parts))
        below = glider.at(places[name] + 90)  # the guns stand evenly, wherever the pads are
        turns = (firing("bumper", below.ahead(n)) for n in (0, 1))
        turn = next(turn for turn in turns if inlet(turn).heading is Heading.NE)
        source = inlet(turn).ahead(2 * (round(inlet(turn).point[1]) - 130))
        parts += [firing("gun60", source), taking("stopper", source.ahead(15), port)]
        parts += [turn, taking("detector", glider, name)]
    nodes = tuple(Node(Kind.INPUT, port=n) for n in range(len(names)))
    netlist = Netlist("bare", inputs, nodes, tuple(zip(names, range(len(names)), strict=True)))
    shown = [Digit("segments", names[7 * n : 7 * n + 7]) for n in range(digits)]
    return assemble(replace(netlist, displays=display_cells(shown)), with_digits(parts, digits), 60)
