"""Which saved runs the managers see, and what they are set against."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from railplan.display.report import Kpi
from railplan.i18n import N_, Message
from railplan.modules import MODULES
from railplan.runs.store import Run, Store

HEADLINES, TREND_RUNS = 4, 20


def figures(run: Run | None) -> Sequence[Kpi]:
    return run.summary.kpis if run is not None and run.summary is not None else ()


@dataclass(frozen=True)
class Standing:
    """One module: its approved plan, or else its latest."""

    run: Run
    baseline: Run | None
    history: Sequence[Run]
    """Every run of the module that has a plan, newest first."""
    mismatches: Sequence[Message] = ()
    """Why the change against the baseline may mislead."""

    @property
    def title(self) -> Message:
        return Message(MODULES[self.run.module].title)

    @property
    def kind(self) -> Message:
        return Message("Approved plan") if self.run.is_approved else Message("Latest plan")

    @property
    def attention(self) -> Sequence[Message]:
        return [*self.mismatches, *(self.run.summary.attention if self.run.summary else ())]

    def trend(self) -> list[tuple[Run, Kpi]]:
        """The headline figure of the latest runs, oldest first."""
        keys = [kpi.key for kpi in figures(self.run)[:1]]
        return [(run, kpi) for run in self.history[:TREND_RUNS][::-1] for kpi in figures(run) if kpi.key in keys]


def _mismatches(store: Store, run: Run, baseline: Run) -> list[Message]:
    sheets = [sheet.name for sheet in MODULES[run.module].planner.schema.sheets if sheet.required]
    now, before = store.sizes(run.id), store.sizes(baseline.id)
    text = N_("The baseline has other data, so the change may mislead. {sheet}: {now} rows, against {before}.")
    differing = [sheet for sheet in sheets if now.get(sheet) != before.get(sheet)]
    return [Message(text, sheet=Message(s), now=now.get(s, 0), before=before.get(s, 0)) for s in differing[:1]]


def standings(store: Store, baselines: Mapping[str, str | None]) -> list[Standing]:
    """``baselines`` holds the chosen run's id, or None for no baseline; unless chosen, it is the run before."""
    found, runs = [], store.runs()
    for module in MODULES:
        if history := [run for run in runs if run.module == module and run.summary is not None]:
            shown = next((run for run in history if run.is_approved), history[0])
            choices: dict[str | None, Run | None] = {None: None, **{run.id: run for run in history if run is not shown}}
            before = next(iter(history[history.index(shown) + 1 :]), None)
            baseline = choices.get(baselines.get(module, ""), before)
            found.append(Standing(shown, baseline, history, _mismatches(store, shown, baseline) if baseline else ()))
    return found
