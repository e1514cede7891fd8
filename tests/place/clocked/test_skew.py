"""Skew scheduling, on rings whose best tick is known."""

from lifesynth.place.clocked.skew import ORIGIN, Precedence, shortest

TICKS = range(10, 1000, 10)


def ring(*paths):
    """Path n has a least and a most delay, and runs from register n to the next."""
    rules = [Precedence(ORIGIN, n, 0) for n in range(len(paths))]
    for n, (least, most) in enumerate(paths):
        after = (n + 1) % len(paths)
        rules += [Precedence(n, after, most, -1), Precedence(after, n, -least)]
    return rules


def test_skew_brings_the_tick_down_to_the_mean_of_a_cycle():
    plan = shortest(ring((300, 300), (50, 50), (100, 100)), TICKS)
    assert plan.tick == 150
    assert [plan.times[n] for n in range(3)] == [0, 150, 50]


def test_a_short_path_limits_the_skew():
    assert shortest(ring((40, 300), (50, 50), (100, 100)), TICKS).tick == 260


def test_there_is_no_schedule_if_every_tick_is_too_short():
    assert shortest(ring((2000, 2000)), TICKS) is None
