"""Measures a part's ports and envelope by simulation."""

from lifesynth.core.life import halo, step

FAR = 60  # stations: well outside any part


def is_free(glider, cells, generation):
    own = glider.cells(generation)
    return own <= cells and halo(own).isdisjoint(halo(cells - own))


def measure(cells, period, spacing, inlet, outlets):
    """The envelope and ports of a part, given its idle cells and any glider of each port's stream.

    A port is the station nearest the part from which on its lane keeps clear of the part's body.
    """
    lead = -(-(2 * FAR + 1 - inlet.time) // period) * period if inlet else 0
    history = {}
    if inlet:
        cells |= inlet.cells(-lead)
    for generation in range(-lead, 4 * FAR + max((o.time for o in outlets), default=0)):
        history[generation] = cells
        cells = step(cells)
    if not inlet:
        outlets = [outlets[0].delayed(n * spacing) for n in range(-2, 12)]
    body = {generation: set(cells) for generation, cells in history.items()}
    for glider, order in [(inlet, list(history)), *((o, list(history)[::-1]) for o in outlets)]:
        for generation in order if glider else ():
            if not is_free(glider, history[generation], generation):
                break
            body[generation] -= glider.cells(generation)
    envelope = set().union(*body.values())

    def port(glider, outwards):
        band = set().union(*map(glider.cells, history))
        near = halo(halo(envelope - band))

        def is_clear(generation):
            free = is_free(glider, history[generation], generation)
            return free and near.isdisjoint(glider.cells(generation))

        at = glider.ahead(outwards * FAR)
        while all(is_clear(at.time - outwards * t) for t in (1, 2, 3)):
            at = at.ahead(-outwards)
        return at

    inlet = inlet and port(inlet, -1)
    outlets = [port(outlet, 1) for outlet in (outlets if inlet else outlets[2:3])]
    if not inlet:
        outlets = [outlets[0].delayed(n * spacing) for n in range(-4, 20)]
    for generation, cells in history.items():
        outside = [o for o in outlets if generation > o.time]
        outside += [inlet] if inlet and generation < inlet.time else []
        envelope |= cells.difference(*(glider.cells(generation) for glider in outside))
    return frozenset(envelope), inlet, tuple(outlets if inlet else outlets[4:5])
