"""The result on screen, found again from the browser's record of it."""

from typing import Any

from pwcc_core.arrays import Progress
from pwcc_core.data.market import Market
from pwcc_core.presentation.findings.answers import Answer
from pwcc_core.presentation.outcome import Outcome

from ..links import read_query
from ..shared.wiring import Changes
from ..work.others import with_others
from ..work.workspace import Workspace


def shown_outcome(
    workspace: Workspace, shown: dict[str, Any], progress: Progress | None
) -> tuple[Market, Outcome]:
    market = workspace.market(shown["uploads"])
    outcome = workspace.outcome_again(market, read_query(shown["query"]), shown["key"], progress)
    outcome = with_others(market, outcome, shown.get("explored", ()))
    return market, workspace.tested(outcome, progress) if shown["tested"] else outcome


def compared(
    workspace: Workspace,
    market: Market,
    outcome: Outcome,
    ask: dict[str, Any],
    progress: Progress | None,
) -> Outcome:
    """With whichever days the Events tab has chosen."""
    if ask["when"]:
        return workspace.with_days(market, outcome, ask["when"], progress)
    return workspace.with_period(outcome, ask["period"], progress) if ask["period"] else outcome


def chosen_scale(outcome: Outcome, scale: object) -> int:
    return max(1, min(int(str(scale)), len(outcome.analysis.half_widths)))


def answered(name: str, answer: Answer) -> Changes:
    figures = {f"{chart}-figure.data": figure for chart, figure in answer.figures.items()}
    return figures | {f"{name}-words.children": answer.words}
