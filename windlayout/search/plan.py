"""How the default search divides its budget."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windlayout.search.family import Family
from windlayout.search.local.search import LocalSearch
from windlayout.search.polish.polisher import gradient_work
from windlayout.search.settings import EFFORTS, SearchSettings
from windlayout.search.trials import OVERHEAD_WORK, Ending
from windlayout.search.tuning import Tuning


@dataclass(frozen=True)
class Plan:
    """The sizes of a search that may spend `work` in all."""

    local: LocalSearch
    tuning: Tuning
    is_on_rows: bool
    work: float

    def work_limit(self, settings: SearchSettings) -> float:
        """The work that the user's effort or count of evaluations stands for."""
        if settings.evaluations is not None:
            return settings.evaluations * self.local.exact_work
        return EFFORTS[settings.effort or "normal"] * self._normal_work

    @cached_property
    def _normal_work(self) -> float:
        tuning = self.tuning
        trials = tuning.coarse_rose_trials if self.local.is_coarse else tuning.trials
        most_work = tuning.most_work
        if self.local.ascends:
            trials = tuning.ascending_row_trials if self.is_on_rows else tuning.ascending_trials
            most_work = tuning.most_ascending_work
        large_work = min(tuning.large_farm_trials * self._whole_work, 3 * most_work)
        return min(trials * self._whole_work, max(most_work, large_work))

    @cached_property
    def _whole_work(self) -> float:
        """That of a random start at normal effort, with all of its ending."""
        ending_work = self._ending_work(self._ascent_steps)
        annealing_work = self.tuning.founder_sweeps * self.local.sweep_work
        return max(annealing_work, self.tuning.annealing_per_ending * ending_work) + ending_work

    @property
    def _ascent_steps(self) -> int:
        """A longer row of turbines takes more steps to settle."""
        fewest, most = self.tuning.ascent_steps
        return min(max(self.local.region.turbines, fewest), most) * self.local.ascends

    def _ending_work(self, ascent_steps: int) -> float:
        local = self.local
        work = self.tuning.relaxation_steps * local.relaxation_work + local.turning_work
        return work + ascent_steps * local.sample_work + local.exact_work + OVERHEAD_WORK

    @property
    def is_thin(self) -> bool:
        """Whether the budget is too small for a reef. Then only the finalists ascend."""
        return self.work < self.tuning.reef_trials * self._whole_work

    def ending(self, family: Family) -> Ending:
        if family.is_discrete:
            return Ending(0, 0)
        return Ending(self.tuning.relaxation_steps, self._trial_steps)

    @property
    def _trial_steps(self) -> int:
        return 0 if self.is_thin else self._ascent_steps

    @cached_property
    def founder_length(self) -> float:
        """A factor on the sweeps of every founder."""
        return self._length(self.tuning.founder_sweeps, self.tuning.annealing_per_ending)

    @cached_property
    def larva_length(self) -> float:
        if self.is_thin or self.is_on_rows:
            return self.founder_length
        return self._length(self.tuning.larva_sweeps, self.tuning.larva_annealing_per_ending)

    def _length(self, sweeps: float, annealing_per_ending: float) -> float:
        """Where it is dear to end a trial, only a well annealed layout is worth that.

        A large budget gives both more trials and longer ones.
        """
        ending_work = self._ending_work(self._trial_steps)
        annealing_work = sweeps * self.local.sweep_work
        if self.is_thin:
            each_work = self.founding_work / self.tuning.founders[0]
            return max(each_work - ending_work, each_work / 2) / annealing_work
        lengthening = max(1, self.work / self._normal_work) ** self.tuning.lengthening
        return float(lengthening * max(1, annealing_per_ending * ending_work / annealing_work))

    def _trial_work(self, sweeps: float) -> float:
        """That of a trial with so many sweeps of screening and annealing."""
        return sweeps * self.local.sweep_work + self._ending_work(self._trial_steps)

    @property
    def founding_work(self) -> float:
        """That of one epoch's founders."""
        tuning = self.tuning
        if self.is_thin:
            return (self.work - self.polish_work) * (
                tuning.founding_share if self.is_on_rows else 1
            )
        most_work = tuning.founders[1] * self._trial_work(
            self.founder_length * tuning.founder_sweeps
        )
        return min(tuning.founding_share * self.work, most_work)

    def count(self, work: float, sweeps: float) -> int:
        """How many founders of so many sweeps this work holds. Two cores share an even number."""
        each_work = self._trial_work(self.founder_length * sweeps)
        return 2 * max(round(work / each_work / 2), work > 0)

    @property
    def _larva_work(self) -> float:
        return self._trial_work(self.larva_length * self.tuning.larva_sweeps)

    @property
    def reef_size(self) -> int:
        """A small budget is better spent on few corals."""
        larvae = self.work / self._larva_work
        return int(np.clip(larvae / self.tuning.generations, *self.tuning.corals))

    @property
    def generation_work(self) -> float:
        return self.reef_size * self._larva_work

    @property
    def polish_work(self) -> float:
        is_first_ascent = self.is_thin and self.local.ascends
        tuning = self.tuning
        return self.work * (tuning.first_ascent_share if is_first_ascent else tuning.polish_share)

    def polish(self, family: Family, finalists: int) -> Ending:
        """A longer ascent where the search ascends. Then a solver, if that gets enough steps."""
        local = self.local
        fewest, most = self.tuning.polish_steps
        work = self.polish_work / finalists
        gradients = int(min(work / gradient_work(local), most)) * family.has_area
        if not local.ascends:
            return Ending(0, 0, max(gradients, fewest * family.has_area))
        steps = 0 if family.is_discrete else int(np.clip(work / local.sample_work, fewest, most))
        return Ending(0, steps, gradients if gradients >= 3 * fewest else 0)
