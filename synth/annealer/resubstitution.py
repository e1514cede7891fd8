"""Guess another small formula for a gate, out of the signals that are already there.

This is resubstitution with weights: an input is cheap to use again, and a shared or a late signal
is dear. The weights leave out inverters, so the graph's prices have the last word. A formula is a
chain of links, each of which settles some rows and leaves the others to the rest. Choices are
random, and a gate met twice gets different offers.
"""

from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.core.netlist import DUPLICATOR_GUNS
from lifesynth.jit.instructions import bit_count
from lifesynth.jit.kernels import below, inner, uniform
from lifesynth.synth.annealer.editing import NOTHING, make
from lifesynth.synth.annealer.records import AND, XOR, Link, Node, Search
from lifesynth.synth.annealer.timing import arrival
from lifesynth.synth.library.prices import P60

_CLOSE = 5  # how much likelier a neighbour of the gate's own formula is to be a divisor


@inner
def choose_divisors(search: Search, number: int, above: int) -> None:
    """List and weigh the signals of the gate's own formula, and some that do not depend on it."""
    graph, region, guesser, settings = search.graph, search.region, search.guesser, search.settings
    nodes, divisors, count, done = graph.nodes, guesser.divisors, 1, 0
    second_use = 2 * graph.prices.use - DUPLICATOR_GUNS + P60  # the price of starting to share
    divisors[0] = number
    while done < count:
        node = nodes[divisors[done]]
        node.inner_uses = 0
        if not done or not (node.is_leaf or node.once or count >= settings.own_divisors):
            node.inner_uses, divisors[count], divisors[count + 1] = 2, node.a >> 1, node.b >> 1
            count += 2
        node.own, done = above, done + 1
    guesser.own_count, members = count, region.leaf_count + region.gate_count
    for index in range(1, members):
        is_leaf = index < region.leaf_count
        other = region.leaves[index] if is_leaf else region.gates[index - region.leaf_count]
        node = nodes[other]
        is_close = is_leaf | (nodes[node.a >> 1].own == above) | (nodes[node.b >> 1].own == above)
        is_drawn = below(search.random, members) < settings.other_divisors * (1 + _CLOSE * is_close)
        is_new = (node.above != above) & (node.own != above) & (node.region == region.stamp)
        if is_drawn & is_new & (node.uses > 0) & (node.ready > 0):
            divisors[count], count, node.inner_uses = other, count + 1, 0
    guesser.count = count
    for index in range(count - 1, -1, -1):
        node, literal = nodes[divisors[index]], 2 * divisors[index]
        node.weight = min(graph.quotes[literal].stream, graph.quotes[literal + 1].stream)
        if node.inner_uses:
            node.weight = nodes[node.a >> 1].weight + nodes[node.b >> 1].weight
        elif index >= guesser.own_count:
            node.weight = min(node.weight, second_use)
        elif node.once and node.uses == 2:
            node.weight = second_use
    urgency = search.time_price * nodes[number].rest * nodes[number].wait / graph.paths
    for index in range(count):
        node = nodes[divisors[index]]
        node.weight += urgency * (arrival(node) if index else node.ready)
    graph.work += 3 * members + 4 * count


@inner
def _copy(link: Link, other: Link) -> None:
    link.is_xor, link.sign, link.literal = other.is_xor, other.sign, other.literal
    link.partner, link.guard, link.weight = other.partner, other.guard, other.weight


@inner
def _row(search: Search, literal: int, word: int) -> int:
    return search.region.tables[search.graph.nodes[literal >> 1].table + word] ^ -(literal & 1)


@inner
def _scan(search: Search, link: Link, budget: float, shunned: int, also: int) -> bool:
    """Complete a link that has its guard and partner. Says whether it can end the chain.

    If so, it is the lightest that can. If not, it is a promising one, or its literal is FALSE.
    """
    graph, guesser, tables = search.graph, search.guesser, search.region.tables
    all_on = all_off = words = 0
    for word in range(search.region.words):
        guard = _row(search, link.guard, word)
        on, off = guesser.on[word], guesser.off[word]
        all_on, all_off = all_on + bit_count(on), all_off + bit_count(off)
        guesser.words[words] = word
        guesser.guarded_on[words], guesser.guarded_off[words] = on & guard, off & guard
        words += (on | off) & guard != 0
    partner, given = graph.nodes[link.partner >> 1].table, link.weight
    link.literal, best, steps = FALSE, 0.0, 2 * search.region.words
    for index in range(1, guesser.count):
        number = guesser.divisors[index]
        node = graph.nodes[number]
        weight = given + node.weight
        if (weight >= budget) | (number == shunned) | (number == also):
            continue
        in_on = in_off = ons = offs = 0
        for place in range(words):
            word = guesser.words[place]
            on, off = guesser.guarded_on[place], guesser.guarded_off[place]
            table = tables[node.table + word] ^ tables[partner + word]
            in_on, in_off = in_on + bit_count(table & on), in_off + bit_count(table & off)
            ons, offs, steps = ons + bit_count(on), offs + bit_count(off), steps + 1
            if min(in_on, ons - in_on, in_off, offs - in_off):
                break
        for negated in range(2):
            true, false = (ons - in_on, offs - in_off) if negated else (in_on, in_off)
            if (true > 0) != (false > 0):
                settled, chance = true / all_on + false / all_off, uniform(search.random)
                promise = (settled * chance) * (settled * chance) / (weight + 0.1)
                promise *= weight + 1 < budget
                promise = 100 + budget - weight + chance / 16 if settled == 1 else promise
                if promise > best:
                    best, link.weight = promise, weight
                    link.literal, link.sign = 2 * number + negated, false > 0
    graph.work += steps + 2 * guesser.count
    return best >= 100


@inner
def _own(search: Search) -> int:
    """A literal of the gate's own formula, or now and then of any divisor."""
    guesser = search.guesser
    count = guesser.own_count if uniform(search.random) < 0.8 else guesser.count
    draw = below(search.random, 2 * count - 2)
    return 2 * guesser.divisors[1 + draw // 2] + draw % 2


@inner
def _descend(search: Search, own: Node) -> int:
    """The lightest chain along one random descent. Gives its links before `guesser.last`."""
    graph, guesser, settings, random = search.graph, search.guesser, search.settings, search.random
    budget = own.weight + settings.guess_slack * uniform(random)
    shunned = also = (own.a if uniform(random) < 0.5 else own.b) >> 1
    if uniform(random) < settings.shun_both_chance:
        also ^= (own.a ^ own.b) >> 1
    count, best, is_stuck = 0, NOTHING, False
    for _ in range(settings.guess_gates):
        link, draw = guesser.links[count], uniform(random) * (0.3 if is_stuck else 1.0)
        link.is_xor = graph.prices.free_mask & (draw < settings.xor_step_chance)
        draw -= settings.xor_step_chance
        has_partner = graph.prices.free_mask & (0 <= draw < settings.partner_chance)
        link.partner = _own(search) & ~1 if has_partner else FALSE
        has_guard = uniform(random) < settings.guard_chance * (3 if is_stuck else 1)
        link.guard = _own(search) if has_guard else TRUE
        link.weight = graph.nodes[link.partner >> 1].weight + graph.nodes[link.guard >> 1].weight
        if link.is_xor:
            link.literal = _own(search)
            link.weight += graph.nodes[link.literal >> 1].weight
        elif _scan(search, link, budget, shunned, also):
            _copy(guesser.last, link)
            best, budget = count, link.weight - 0.1
            continue
        is_stuck = (link.literal == FALSE) | (link.weight + 1 >= budget)
        if is_stuck:
            continue
        any_on = any_off = 0
        for word in range(search.region.words):
            term = _row(search, link.literal, word) ^ _row(search, link.partner, word)
            term &= _row(search, link.guard, word)
            on, off = guesser.on[word], guesser.off[word]
            moved = term & (on | off) if link.is_xor else 0
            guesser.on[word] = on ^ moved if link.is_xor else on & ~term
            guesser.off[word] = off ^ moved if link.is_xor else off & ~term
            any_on, any_off = any_on | guesser.on[word], any_off | guesser.off[word]
        graph.work += search.region.words
        if not (any_on and any_off):
            break
        count, budget = count + 1, budget - link.weight
    return best


@inner
def guess(search: Search, number: int) -> int:
    """Build a formula that may stand for the gate, if one is found. Gives its literal."""
    graph, region, guesser = search.graph, search.region, search.guesser
    own, any_on, any_off = graph.nodes[number], 0, 0
    for word in range(region.words):
        on = region.tables[own.table + word] & region.care[word]
        guesser.on[word], guesser.off[word] = on, on ^ region.care[word]
        any_on, any_off = any_on | on, any_off | on ^ region.care[word]
    graph.work += 20 + region.words // 2
    if not (any_on and any_off):
        return TRUE if any_on else FALSE
    count = _descend(search, own)
    rest = guesser.last.sign
    for index in range(count, -1, -1):
        link = guesser.last if index == count else guesser.links[index]
        pair = make(graph, XOR, link.literal, link.partner)
        term = make(graph, AND, pair, link.guard)
        if link.is_xor:
            rest = make(graph, XOR, term, rest)
        else:
            rest = make(graph, AND, term ^ 1, rest ^ 1 ^ link.sign) ^ 1 ^ link.sign
        if (pair >> 1 == number) | (term >> 1 == number) | (rest >> 1 == number):
            return NOTHING
    return NOTHING if count < 0 else rest
