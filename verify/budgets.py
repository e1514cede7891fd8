"""How much the verifier simulates. No value here can turn a sample into a proof.

*Work* is live cells x generations x vectors, so that each choice is the same on any machine. The
tiles engine does about 10**10 of it in a second, and more where vectors are many.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class VectorBudget:
    table_work: int
    table_rows: int
    sample_work: int
    sample_rows: int


@dataclass(frozen=True)
class TickBudget:
    work: int
    fewest: int
    most: int


@dataclass(frozen=True)
class VerifierBudgets:
    quick: VectorBudget = VectorBudget(2 * 10**10, 2**12, 2 * 10**10, 64)  # beside a proof
    patient: VectorBudget = VectorBudget(4 * 10**12, 2**16, 2 * 10**11, 1024)  # in place of one
    fewest_vectors: int = 4  # in a sample, however large the pattern
    unbatched_cost: int = 1_000  # how much more a vector costs on an engine that shares no work
    chunk_work: int = 10**11  # in one task: a fraction of a second on tiles
    chunk_vectors: int = 1024
    watched_periods: int = 4096  # at most, past twice read_at, for a pattern to repeat
    worth_spreading: float = 0.5  # seconds of work left that pay for starting more processes
    quick_ticks: TickBudget = TickBudget(2 * 10**10, 2, 64)
    patient_ticks: TickBudget = TickBudget(2 * 10**11, 4, 512)
    unbatched_tick_cost: int = 30
    replay_work: int = 10**14  # for a counterexample, most of whose ticks are much like others
    unread_ticks: int = 256  # of a counterexample, that are simulated in one leap


BUDGETS = VerifierBudgets()
