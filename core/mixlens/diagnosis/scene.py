"""What the causes work on: the worst few dozen parameters, as they stand after earlier mends."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse, groupby, islice

import numpy as np

from mixlens.arrays import Draws, Flags, Floats, Ints
from mixlens.diagnosis import phrases
from mixlens.diagnosis.case import Case
from mixlens.diagnosis.cause import Trace
from mixlens.diagnosis.evidence import record
from mixlens.diagnosis.evidence.slowness import Quality, is_discrete
from mixlens.diagnosis.mends import Mend
from mixlens.fit import Fit
from mixlens.limits import Limits
from mixlens.names import variable_of
from mixlens.stats.transient import transient
from mixlens.text import short
from mixlens.warmup import leftover, rounded_cut

MOST_FAILING = 40
MOST_OTHERS = 60
MOST_VALUES = 16_000_000
"""Of all the parameters that are read. Very long runs get fewer of them."""
MOST_DRAWS = 24_000
"""A longer run is thinned to about this, which costs a failing parameter none of its ESS."""
GRAVE_RHAT = 1.05
GRAVE_SHARE = 0.6
"""After one cause, another is sought only below this share of the ESS limit."""
MOST_OF_A_VARIABLE = 0.8


@dataclass(frozen=True, eq=False)
class Scene:
    case: Case
    fit: Fit
    """The whole fit after the mends so far."""
    failing: list[str]
    """Those of `sample` that no cause accounts for yet, worst first."""
    sample: list[str]
    """The failing parameters that are looked at. The log density is not among them."""
    is_first: bool = True
    _draws: dict[str, Draws] = field(default_factory=dict)
    _qualities: dict[str, Quality] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case) -> "Scene":
        sizes = case.table.loc[case.failing, "ess_bulk"]
        names = sizes.sort_values(kind="stable").index.tolist()
        sample = _spread_over_variables(names, _room(case, MOST_FAILING))
        sample.sort(key=names.index)
        case.hold(sample)
        return cls(case, case.held, sample, sample)

    def mended(self, mend: Mend) -> "Scene":
        return self._with(mend.apply(self.fit))

    def cut(self, draws: int) -> "Scene":
        return self._with(self.fit.discard(draws))

    def _with(self, fit: Fit) -> "Scene":
        return replace(self, fit=fit, _draws={}, _qualities={})

    def leaving(self, explained: Iterable[str]) -> "Scene":
        """With only those parameters failing that are not explained, and still fail gravely."""
        done, least = set(explained), GRAVE_SHARE * self.ess_limit
        rest = [name for name in self.failing if name not in done]
        grave = [n for n in rest if (q := self.quality(n)).rhat > GRAVE_RHAT or q.ess < least]
        return replace(self, failing=grave, is_first=False)

    @cached_property
    def step(self) -> int:
        return max(
            min(self.fit.n_chains * self.fit.n_draws // MOST_DRAWS, self.fit.n_draws // 200), 1
        )

    def __getitem__(self, name: str) -> Draws:
        if name not in self._draws:
            self._draws[name] = self.fit[name][:, :: self.step]
        return self._draws[name]

    def block(self, names: Sequence[str]) -> Floats:
        self.case.hold(names)
        return np.array([self[name] for name in names])

    def quality(self, name: str) -> Quality:
        if name not in self._qualities:
            row = self.case.table.loc[name]
            is_known = self.fit is self.case.held and not np.isnan(row["rhat"] + row["ess_bulk"])
            self._qualities[name] = (
                Quality(row["rhat"], row["ess_bulk"]) if is_known else Quality.of(self[name])
            )
        return self._qualities[name]

    @property
    def ess_limit(self) -> float:
        """The usual limit, for the share of the draws that the mends have left."""
        whole = self.case.fit
        kept = self.fit.n_chains * self.fit.n_draws / (whole.n_chains * whole.n_draws)
        return kept * min(self.case.limits.ess or Limits.ess, Limits.ess)

    def accounts_for(self, name: str, after: Quality) -> bool:
        """Whether what gave `after` removes this parameter's symptom."""
        passes = after.rhat < GRAVE_RHAT and after.ess >= self.ess_limit
        before = self.quality(name)
        return after.cures(before) or (passes and after.excess <= before.excess / 2)

    def cured_in(self, other: "Scene") -> list[str]:
        return [name for name in self.failing if self.accounts_for(name, other.quality(name))]

    @cached_property
    def continuous(self) -> list[str]:
        """The failing parameters that are not counts or labels."""
        return [name for name in self.failing if not is_discrete(self[name])]

    @cached_property
    def others(self) -> list[str]:
        """More of the fit, failing or not: all of a small one, or else some of each variable."""
        table, sample = self.case.table, set(self.sample)
        varying = table.index[(table["status"] != "constant") & (table["non_finite"] == 0)]
        names = (name for name in varying.tolist() if name not in sample)
        chosen = _spread_over_variables(names, _room(self.case, MOST_OTHERS))
        self.case.hold(chosen)
        return chosen

    @cached_property
    def density(self) -> tuple[str, Draws] | None:
        """The log density's name and draws, if they were saved and are finite."""
        found = record.log_density(self.fit)
        if found is None or not np.isfinite(x := self[found[0]]).all() or not np.ptp(x):
            return None
        name, factor = found
        return name if factor == 1 else f"{factor:g} x {name}", factor * x

    @cached_property
    def divergent(self) -> Flags | None:
        flags = record.divergent(self.fit)
        return None if flags is None else flags[:, :: self.step]

    @cached_property
    def warmup(self) -> tuple[int, list[str]]:
        """The draws to drop, and the parameters that call for it, the clearest first."""
        table = self.case.table
        if self.fit is self.case.held:
            rows = table[table["warmup_left"]].sort_values("warmup_p", kind="stable")
            return self.case.warmup_cut, rows.index.tolist()
        density = record.log_density(self.fit)
        names = [*self.sample, *(density[:1] if density and self.density else ())]
        if not names:
            return 0, []
        p, cuts = np.array([transient(self.fit[name]) for name in names]).T
        left = leftover(p)
        return rounded_cut(cuts[left]), [names[i] for i in p.argsort() if left[i]]

    def without(self, positions: Iterable[int]) -> "Scene":
        """Without these chains, and without any warm-up that the others have left."""
        rest = self._with(self.fit.without_chains(set(self.numbers(positions))))
        cut = rest.warmup[0]
        return rest.cut(cut) if 0 < cut <= rest.fit.n_draws / 2 else rest

    def numbers(self, positions: Iterable[int]) -> list[int]:
        return [self.fit.chains[i] for i in positions]

    def who(self, positions: Sequence[int] | Ints) -> str:
        """`chain 3`, or `walkers 5, 18 and 26`."""
        text = phrases.chains(self.fit.chains, np.array(positions))
        return text.replace("chain", self.case.program.chain)

    def widened(self, names: Sequence[str]) -> list[str]:
        """With the unread failing elements of each variable that is explained as far as read."""
        read = Counter(map(variable_of, self.sample))
        explained = Counter(map(variable_of, set(names) & set(self.sample)))
        whole = {v for v, count in explained.items() if count >= MOST_OF_A_VARIABLE * read[v]}
        known = {*names, *self.sample}
        return [
            *names,
            *(n for n in self.case.failing if variable_of(n) in whole and n not in known),
        ]

    def trace(
        self, title: str, series: dict[str, Draws], label: str = "", **marks: object
    ) -> Trace:
        """A picture of draws as this scene holds them."""
        first = self.case.fit.n_draws - self.fit.n_draws + 1
        draws = np.arange(first, first + self.fit.n_draws, self.step)
        label = label or short(next(iter(series)))
        return Trace(title, label, series, self.fit.chains, draws, **marks)  # type: ignore[arg-type]


def _room(case: Case, most: int) -> int:
    affordable = MOST_VALUES // 2 // (case.fit.n_chains * case.fit.n_draws)
    return min(most, max(affordable, 6))


def _spread_over_variables(names: Iterable[str], room: int) -> list[str]:
    """The first few of each variable in turn, so that a large one does not crowd out the rest.

    The log density is passed over.
    """
    seen: Counter[str] = Counter()
    turns = {}
    for variable, own in groupby(names, variable_of):
        for name in islice(filterfalse(record.is_density, own), room - seen[variable]):
            turns[name] = seen[variable] // 4
            seen[variable] += 1
    return sorted(turns, key=turns.__getitem__)[:room]
