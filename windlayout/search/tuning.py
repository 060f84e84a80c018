"""The figures of the default search that were found by trial. `benchmarks/ablation.py` varies them.

A *sweep* lifts every turbine once. A *heat* is a share of the temperature scale. *Work* is counted
in pairs of turbines times blocks of directions, and a core does about 1e8 of it in a second. A pair
of figures is a range.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # The budget at normal effort, in trials from a random start
    trials: int = 150
    coarse_rose_trials: int = 300
    """A coarse rose has far more local optima."""
    most_work: float = 3.9e9
    ascending_trials: int = 34
    """Where each trial ends with an ascent, it is dearer, and far fewer reach the best layout."""
    ascending_row_trials: int = 55
    most_ascending_work: float = 2.2e9
    large_farm_trials: float = 3.0
    """A farm gets so many even beyond the most work, up to three times that work."""
    reef_trials: int = 10
    """A budget of fewer is *thin*: it all goes to founders and the polish."""
    lengthening: float = 0.3
    """Beyond the normal budget, trials grow longer by this power of it."""

    # Annealing
    jumps: float = 0.25
    """The share of the moves that go anywhere on the site."""
    cooled_share: float = 0.3
    frozen_heat: float = 0.04
    """Annealing ends at that share of its first heat, or at this heat if that is higher."""
    fine_rose_heat: float = 4.0
    """A factor on every heat. On a fine rose, the patterns that matter form in hotter annealing."""
    relaxation_steps: int = 30
    ascent_steps: tuple[int, int] = (20, 60)
    """One for each turbine, since a longer row takes more steps to settle."""

    # Founders
    founding_share: float = 0.4
    """The most of the budget that one epoch's founders take."""
    founders: tuple[int, int] = (4, 12)
    """The number of random starts in a thin budget, and the most in any epoch."""
    founder_sweeps: float = 100
    founder_heats: tuple[float, float] = (0.13, 0.35)
    annealing_per_ending: float = 2.0
    """A founder anneals for at least so many times the work that ending its trial takes."""
    lattice_heats: tuple[float, float] = (0.08, 0.14)
    """Warm enough to loosen a lattice's edge, and too cool to melt it."""
    lattice_sweeps: float = 30
    screening_sweeps: float = 30
    """The work of choosing one lattice."""
    trailing_heat: float = 5.0
    """Random starts or lattices are given up if they trail the other kind by so much."""
    same_heat: float = 0.01
    """Two epochs whose results differ by less have found the same layout."""

    # Generations
    corals: tuple[int, int] = (3, 16)
    generations: int = 12
    """The reef is so small that the budget would hold so many."""
    larva_sweeps: float = 20
    larva_heats: tuple[float, float] = (0.07, 0.16)
    larva_annealing_per_ending: float = 0.8
    turned_share: float = 0.5
    turned_ranks: int = 10
    """That share of a shifted lattice's larvae tries one of so many next best orientations."""
    reheated: int = 90
    """In a larger farm, a larva reheats only so many turbines about its changed patch."""
    transplants: tuple[int, int] = (16, 64)
    """The length of the best coral's walk in each generation. It grows while it gains."""
    transplant_heat: float = 0.04
    transplant_steps: int = 8
    """Of relaxation, before a transplant is judged to be worth a whole one."""
    patience: int = 3
    """An epoch ends after so many generations without a notable gain."""
    notable_gain: float = 1e-5
    notable_heat: float = 0.03
    """A notable gain exceeds both that share of the gross energy and this heat."""

    # The polish
    finalists: int = 2
    finalists_by_cost: int = 4
    """Routing tells apart what the estimate of the cables cannot."""
    polish_share: float = 0.15
    first_ascent_share: float = 0.4
    """That of the polish where the finalists have not ascended yet."""
    polish_steps: tuple[int, int] = (8, 600)
    loosenings_db: tuple[float, ...] = (0.3, 0.0, 1.0)
    """The best finalist is polished in the noise modes that suit limits looser by each of these,
    and the other finalists by the first."""

    # Rows
    template_share: float = 0.15
    """Of the budget, for the layout without rows."""
    row_screening_sweeps: float = 60
    """The work of choosing one pattern."""
    grid_climbing_sweeps: float = 15
    """The work of improving a larva's grid."""
    row_sweeps: float = 15
    row_heats: tuple[float, float] = (0.02, 0.25)
    row_spread: float = 0.02
    """The smallest share of a substrate's change that a pattern takes."""
