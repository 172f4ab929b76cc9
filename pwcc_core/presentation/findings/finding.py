"""The verdict in words. Size leads, because a sharp test finds a faint link almost anywhere."""

from itertools import pairwise

from ...inference.significance.chosen_days import EXTREMES
from ...inference.significance.leads import Leads
from ...inference.strength import Link
from ...inference.verdict.cautions import REVERSED
from ...inference.verdict.evidence import Evidence
from ...inference.verdict.history import History, Stretch
from ...inference.verdict.rivals import Rivals
from ...phrases import counted, listed
from ..labels import units
from ..speech import Line, Speech, chance, formatted, grade, with_band
from .cautions import caution_line, checks_line, rivals_line

MOST_LINES = 6
_MOST_CHANGES = 4


def _role_of_z(evidence: Evidence) -> str:
    """On the same days and horizon as the headline's link."""
    before, share = formatted(evidence.unadjusted.reading), evidence.z_share
    if evidence.analysis.z is None:
        return "No Z has been accounted for."
    if REVERSED in evidence.cautions:
        way = "together" if evidence.unadjusted.sign > 0 else "in opposite ways"
        return f"Before Z is removed they move {way} ({before})."
    if evidence.masked:
        return f"Z was masking it: unadjusted, it reads {before}."
    if share is None:
        return "There is little for Z to account for."
    amount = "little" if share < 0.05 else "nearly all" if share > 0.95 else f"{share:.0%}"
    return f"Z accounts for {amount} of their unadjusted {before}."


def _lead_words(speech: Speech, leads: Leads, link: Link) -> str:
    first, second = ("x", "y") if leads.lead > 0 else ("y", "x")
    steps = abs(leads.lead)
    gap = f"a {speech.unit}" if steps == 1 else counted(steps, speech.unit)
    if leads.scale:
        gap = f"roughly {gap}"
    return f"{speech.group(first, link)} moves {gap} before {speech.group(second, link)}"


def _clock(speech: Speech, leads: Leads) -> str:
    words = " If their markets close at different hours, that may be only the clock."
    return words * (abs(leads.lead) == 1 and speech.unit == "day")


def lead_line(speech: Speech, leads: Leads) -> str:
    if leads.link is None:
        return f"Neither moves first, at lags of up to {leads.lags[-1]} {units(speech.unit)}."
    size = f"{formatted(leads.link.reading)}{speech.at(leads.scale)}"
    size += ", in the opposite way" * (leads.link.sign < 0)
    words = f"{_lead_words(speech, leads, leads.link)}: {size} ({chance(leads.p_value)})."
    return words + _clock(speech, leads)


def _when(speech: Speech, evidence: Evidence, stretch: Stretch) -> str:
    if stretch.clearest:
        return f", clearest {speech.span(evidence.rows_of(stretch.clearest))}"
    whole = stretch is evidence.told.whole
    return "" if whole else f" {speech.span(evidence.rows_of(stretch.days))}"


def _since_what(told: History) -> str:
    way = {"rose": "up", "fell": "down"}.get(told.last_move)
    before = told.regimes[-2] if way else None
    return f", {way} from {formatted(before.link.reading)}" if before and before.linked else ""


def headline(evidence: Evidence) -> str:
    speech, told, lag = Speech(evidence.analysis), evidence.told, evidence.analysis.lag
    focus, kind = told.focus, "link" if evidence.analysis.z is None else "direct link"
    pair = f"between {speech.pair(focus.link if told.linked else evidence.unadjusted)}"
    pair += f" at a lag of {counted(lag, speech.unit)}" * bool(lag)
    if not told.linked:
        return f"No {kind} found {pair}. {_role_of_z(evidence)}"
    size, strength = formatted(focus.link.reading), grade(focus.link.reading)
    where = speech.at(focus.scale) + _when(speech, evidence, focus) + _since_what(told)
    where += ", moving in opposite ways" * (focus.link.sign < 0)
    if told.ended:
        outcome = "faded" if told.regimes[-1].linked else "ended"
        words = f"The {'delayed ' * evidence.delayed}{kind} {pair} has {outcome}."
        words += f" It read {size}{where}."
    elif evidence.delayed:
        delay = _lead_words(speech, evidence.leads, focus.link)
        words = f"A {strength} {kind} ({size}){where}, with a delay: {delay}."
    else:
        words = f"A {strength} {kind} ({size}) {pair}{where}."
    words += " It may be there by construction." * evidence.by_construction
    return f"{words} {_role_of_z(evidence)}"


def _size(speech: Speech, evidence: Evidence) -> Line:
    told, focus, test = evidence.told, evidence.told.focus, chance(evidence.told.p_value)
    if not told.linked:
        most = max(told.whole.overall.upper, 0.01)
        steady = f"A steady link of up to {most:.2f}, a correlation of {most**0.5:.2f},"
        return Line("Size", f"{steady} could still be there ({test}).")
    words = f"{with_band(focus.link)}, a correlation of {focus.link.reading**0.5:.2f}"
    if focus.link is not told.whole.overall:
        words += f"; over all dates and horizons, {formatted(told.whole.overall.reading)}"
    way = {1: "They move together", -1: "They move in opposite ways", 0: "It is a long-short mix"}
    return Line("Size", f"{words} ({test}). {way[focus.link.sign]}.")


def _where(speech: Speech, focus: Stretch) -> list[Line]:
    clear, weaker, parts = focus.clear_scales, focus.weaker_scales, []
    if clear and weaker:
        parts.append(f"Mainly at {speech.horizons(clear)}; weaker at {speech.horizons(weaker)}.")
    elif len(clear) > 1 and len(clear) == len(focus.links) - 1:
        parts.append(f"At every horizon tested, {speech.horizons(clear)}.")
    elif clear:
        parts.append(f"Clear at {speech.horizons(clear)}.")
    if len(focus.link.x_loadings) + len(focus.link.y_loadings) > 2:
        parts.append(
            f"Through {speech.carriers('x', focus.link)}, with {speech.carriers('y', focus.link)}."
        )
    return [Line("Where", " ".join(parts))] if parts else []


def _level(speech: Speech, evidence: Evidence, regime: Stretch) -> str:
    way = {1: " (together)", -1: " (opposite)"}.get(regime.link.sign * evidence.told.reverses, "")
    return f"{formatted(regime.link.reading)}{speech.at(regime.scale)}{way}"


def _step(speech: Speech, evidence: Evidence, before: Stretch, after: Stretch) -> str:
    days = evidence.rows_of(after.days)
    shortest = min(each.days.stop - each.days.start for each in (before, after))
    verb, level = after.move_from(before), _level(speech, evidence, after)
    words = verb + " gradually" * after.gradual + f" to {level}" * (verb != "ended")
    if verb == "reshaped":
        words = f"stayed near {level} but changed in make-up"
    return f"{words} around {speech.day(days.start, shortest)}"


def _change(speech: Speech, evidence: Evidence) -> Line:
    told, test = evidence.told, chance(evidence.told.change_p_value)
    if told.spell:
        span = _when(speech, evidence, told.spell)
        words = f"Seen only{span}, but the sample cannot show a change ({test})."
        return Line("Change", f"{words} The search chose these days, so they likely read high.")
    if len(told.regimes) == 1:
        return Line("Change", f"None found ({test}).", quiet=True)
    first, *_ = regimes = told.regimes[-_MOST_CHANGES - 1 :]
    level = _level(speech, evidence, first) if first.linked else "no link"
    opening = f"At first {level}"
    if skipped := len(told.regimes) - len(regimes):
        day = speech.day(evidence.rows_of(first.days).start)
        opening = f"After {counted(skipped, 'earlier change')}, {level} from {day}"
    steps = "; ".join(_step(speech, evidence, *pair) for pair in pairwise(regimes))
    return Line("Change", f"{opening}; {steps} ({test}).")


def _lead(speech: Speech, evidence: Evidence) -> list[Line]:
    leads = evidence.leads
    if not evidence.delayed:
        return [Line("Lead", lead_line(speech, leads))] if leads.lead else []
    same_day = formatted(evidence.history.whole.overall.reading)
    words = (
        f"These lines describe the link with that delay ({chance(leads.p_value)}). The maps show "
        f"the same {speech.unit}, when it reads {same_day}."
    )
    return [Line("Lead", words + _clock(speech, leads))]


def _stress(speech: Speech, evidence: Evidence) -> list[Line]:
    if evidence.stress is None:
        return []
    name, n_days, p_value, inside, outside, rows = evidence.stress
    link = f"the same-{speech.unit} link" if evidence.delayed else "the link"
    opposite = ", moving in opposite ways" * (inside.sign < 0 < inside.lower)
    days = listed(speech.day(row, n_days=1) for row in rows)
    words = (
        f"{speech.bad_days(name, n_days)} {link} reads {formatted(inside.reading)}{opposite}, "
        f"against {formatted(outside.reading)} otherwise ({chance(p_value)}), above all on {days}."
    )
    if name == EXTREMES:
        words += f" At full weight the whole sample reads {formatted(evidence.undamped[0])}."
    return [Line("Stress", words)]


def _calm(lines: list[Line]) -> list[Line]:
    """At most ``MOST_LINES``. Those with no news go first, and then Where joins Size."""
    for line in [each for each in reversed(lines) if each.quiet][: max(len(lines) - MOST_LINES, 0)]:
        lines.remove(line)
    while len(lines) > MOST_LINES:
        lines[:2] = [Line(lines[0].label, f"{lines[0].words} {lines[1].words}")]
    return lines


def lines(evidence: Evidence, rivals: Rivals | None) -> list[Line]:
    speech, told = Speech(evidence.analysis), evidence.told
    found = [_size(speech, evidence)]
    if told.linked:
        found += [*_where(speech, told.focus), _change(speech, evidence)]
    found += _stress(speech, evidence) + _lead(speech, evidence)
    found += rivals_line(rivals) if rivals and told.linked else []
    return _calm(found + checks_line(evidence) + caution_line(evidence))
