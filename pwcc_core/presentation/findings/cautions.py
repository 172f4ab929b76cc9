"""The finding's last lines: what else was tried, and what to know before quoting it."""

from ...inference.verdict.cautions import HOLDS, NEXT_DAY, PARTIAL, REVERSED
from ...inference.verdict.challenges import Challenge
from ...inference.verdict.evidence import Evidence
from ...inference.verdict.rivals import Rivals
from ...phrases import listed
from ..speech import Line, Speech, formatted, spoken_name

RIVALS, CHECKS, CAUTION = "Shared with", "Checks", "Caution"
_MOST_NAMED = 3


def rivals_line(rivals: Rivals) -> list[Line]:
    if not rivals.shared_with:
        words = f"None of {rivals.tried:,} other series was found to be behind the link."
        return [Line(RIVALS, words)] if rivals.tried else []
    best, *rest = rivals.shared_with
    words = (
        f"{spoken_name(best)} accounts for most of it: with that in Z, {rivals.reading:.2f} falls "
        f"to {formatted(rivals.readings[best])}."
    )
    if rest:
        names = [spoken_name(name) for name in rest[:_MOST_NAMED]]
        names += [f"{len(rest) - _MOST_NAMED:,} more"] * (len(rest) > _MOST_NAMED)
        words += f" So {'does' if len(rest) == 1 else 'do'} {listed(names)}."
    return [Line(RIVALS, words)]


def _challenge(challenge: Challenge) -> str:
    words = f"from {challenge.before:.2f} to {formatted(challenge.after)} after allowing for"
    return f"{words} {challenge.name}{'' if challenge.in_maps else ', which the maps leave in'}"


def checks_line(evidence: Evidence) -> list[Line]:
    if evidence.analysis.z is None:
        return []
    if moves := [_challenge(each) for each in evidence.challenges if each.matters]:
        return [Line(CHECKS, f"The whole sample's reading goes {', and '.join(moves)}.")]
    words = (
        "Allowing for all of Z, its past, the size of its moves and moving betas changes little."
    )
    return [Line(CHECKS, words, quiet=True)]


def _holds(evidence: Evidence) -> str:
    fund, *parts = map(spoken_name, evidence.holding)
    if len(parts) == 1:
        return f"{fund} holds {parts[0]}, so they are partly the same assets."
    return (
        f"{fund} holds both {listed(parts)}, so removing it pushes them apart: what one gains on "
        "it the other tends to lose."
    )


def caution_line(evidence: Evidence) -> list[Line]:
    cautions, z, found = evidence.cautions, evidence.analysis.z, []
    if PARTIAL in cautions and z is not None:
        found.append(
            "The check was partial: Z has too many series for this sample, so only the leading "
            f"{evidence.removal.adjustment.n_components:,} of its {z.shape[1]:,} components were "
            "removed. The rest could still explain a link."
        )
    if HOLDS in cautions and evidence.told.linked:
        found.append(_holds(evidence))
    elif REVERSED in cautions:
        found.append(
            "Removing Z turns the link's sign. Z may hold X and Y, as a world fund holds its "
            "countries, and then what one gains on Z the other must lose."
        )
    if NEXT_DAY in cautions:
        found.append(
            f"X and Y both foretell Z's next {Speech(evidence.analysis).unit}. Z may close "
            "earlier, so that some of it is left in the link, or it may follow them. Longer "
            "horizons suffer less from this."
        )
    if evidence.analysis.options.method == "paper":
        found.append(
            "The maps use the paper's estimator, which reads high even on pure noise. This finding "
            "does not rest on them."
        )
    return [Line(CAUTION, " ".join(found))] if found else []
