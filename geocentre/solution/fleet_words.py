"""What a simulation adds to a plan's summary and to its JSON."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geocentre.fleet.calls import Stream
from geocentre.fleet.simulated import Late, Simulated
from geocentre.solution.outcome import Outcome
from geocentre.times.durations import seconds_in
from geocentre.units import format_cost, format_count, format_number, format_share
from geocentre.words.account import Account, Line, percent

MOST_STATIONS = 12  # in a summary
LEAST_CALLS_OF_AN_HOUR = 20  # for its share to be worth singling out
CAUSES = {
    "too_far": "too far",
    "nearest_busy": "nearest vehicle busy",
    "waited": "waited for a vehicle",
    "slow_trip": "slow trip",
}


def amended(account: Account, outcome: Outcome, run: Simulated) -> Account:
    return replace(
        account,
        title=title(outcome, run),
        findings=(*findings(outcome, run), *account.findings, *stations(outcome, run)),
        proof=tuple(model(outcome, run)),
    )


def title(outcome: Outcome, run: Simulated) -> str:
    total, new = int(run.fleet.vehicles.sum()), run.n_added
    fleet = format_count(total, "vehicle")
    if outcome.claim.method == "deploy":
        fleet = format_count(new, "new vehicle") + f" and {total - new:,} existing" * (total > new)
    served = format_count(outcome.n_rows, outcome.terms.noun)
    return f"{fleet} at {format_count(len(run.fleet.vehicles), 'site')} for {served}"


def response(outcome: Outcome, run: Simulated) -> str:
    mean, p90 = (format_cost(cost, outcome.unit) for cost in (run.mean, run.p90))
    reached = " where reached" * bool(outcome.service.n_unreachable)
    return f"{mean} on average{reached} and 90% within {p90}"


def if_always_free(outcome: Outcome, run: Simulated) -> str:
    assert outcome.standard is not None
    return format_share(run.share_if_free(outcome.standard.within))


def findings(outcome: Outcome, run: Simulated) -> Iterator[Line]:
    if outcome.standard and outcome.fit:  # The plain share leaves out the scatter as well.
        yield Line("If always free", f"{if_always_free(outcome, run)} would be expected in time")
    yield Line("Response", f"{response(outcome, run)}, with any wait")
    if outcome.standard:
        yield Line("Late calls", _late(run.late(outcome.standard.within)))
        yield from _by_hour(run, outcome.standard.within)
    yield Line("A fifth more calls", busier(outcome, run))
    yield Line("Vehicles", f"busy {percent(run.mean_utilisation)} of the time")
    if added := joining(outcome, run):
        yield Line("Add", added)


def stations(outcome: Outcome, run: Simulated) -> Iterator[Line]:
    """The busiest stations, in their own order."""
    shown = np.sort(np.argsort(-run.utilisation, kind="stable")[:MOST_STATIONS])
    for centre in shown.tolist():
        due = run.first_due[centre]
        answers = (
            "nearest to no call" if np.isnan(due) else f"answers {percent(due)} of its own calls"
        )
        vehicles = format_count(int(run.fleet.vehicles[centre]), "vehicle")
        text = f"{vehicles}, busy {percent(run.utilisation[centre])}, {answers}"
        yield Line("Station", f"{outcome.stations[centre].name}: {text}")
    if rest := len(run.utilisation) - len(shown):
        yield Line("Station", f"and {rest:,} less busy")


def model(outcome: Outcome, run: Simulated) -> Iterator[Line]:
    """What was simulated, and what may be claimed for it."""
    seconds = float(run.calls.on_task.mean()) * (seconds_in(outcome.unit) or 1)
    if isinstance(source := run.source, Stream):
        seconds = np.average(source.on_task, weights=source.weights) * 86_400 / source.day
        rhythm = "at a steady rate" if source.hourly is None else "varying by the hour"
    else:
        rhythm = "as logged"
    task = format_cost(seconds, "s")
    yield Line(
        "Calls", f"{format_number(run.per_day)} a day, {rhythm}, with a mean of {task} on task"
    )
    if outcome.standard and (error := run.standard_error(outcome.standard.within)):
        yield Line("Sampling error", f"{np.ceil(1e4 * error) / 100:g} points (one standard error)")
    if outcome.claim.method == "deploy":
        yield Line("Aim", outcome.question.aim)
        yield Line("Quality", quality(outcome))


def quality(outcome: Outcome) -> str:
    if outcome.claim.method != "deploy":
        return "the vehicles are simulated as given"
    return "best found, and scored on calls that the search did not see"


def busier(outcome: Outcome, run: Simulated) -> str:
    if run.busier is None:
        return "these vehicles could not keep up"
    if outcome.standard is None:
        return f"90% within {format_cost(run.percentile(90, run.busier), outcome.unit)}"
    within = format_cost(outcome.standard.cost, outcome.unit)
    return f"{format_share(run.share_of(run.busier, outcome.standard.within))} within {within}"


def as_dict(outcome: Outcome, run: Simulated) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "calls": len(run.calls.row) - run.n_searched,
        "calls_a_day": run.per_day,
        "vehicles": int(run.fleet.vehicles.sum()),
        "added": run.n_added,
        "utilisation": run.mean_utilisation,
        "mean_response": run.mean,
        "p90_response": run.p90,
        "keeps_up_with_a_fifth_more": run.busier is not None,
    }
    names = "always_free_share standard_error late share_by_hour share_with_a_fifth_more"
    if outcome.standard is None:
        return figures | dict.fromkeys(names.split())
    limit = outcome.standard.within
    late = run.late(limit)
    values = (
        run.share_if_free(limit),
        run.standard_error(limit),
        late._asdict(),
        run.by_hour(limit).tolist(),
        None if run.busier is None else run.share_of(run.busier, limit),
    )
    return figures | dict(zip(names.split(), values, strict=True))


def _late(late: Late) -> str:
    if not any(late):
        return "none"
    shares = {words: getattr(late, cause) for cause, words in CAUSES.items()}
    parts = [f"{small_share(share)} {words}" for words, share in shares.items() if share]
    return f"{small_share(sum(late))}: {', '.join(parts)}"


def small_share(share: float) -> str:
    return format_share(share, round) if not 0 < share < 0.0005 else "under 0.1%"


def _by_hour(run: Simulated, limit: float) -> Iterator[Line]:
    if run.is_steady:
        return
    shares = np.where(run.calls_by_hour >= LEAST_CALLS_OF_AN_HOUR, run.by_hour(limit), np.nan)
    if not np.isnan(shares).all():
        worst, best = (
            f"{format_share(shares[hour])} from {hour:02}:00"
            for hour in (np.nanargmin(shares), np.nanargmax(shares))
        )
        yield Line("By hour", f"worst {worst}, best {best}")


def joining(outcome: Outcome, run: Simulated) -> str:
    """Vehicles added to existing stations, which no line about new sites tells of."""
    sites = zip(outcome.stations, run.added.tolist(), strict=True)
    return "; ".join(
        f"{count} at {site.name}" for site, count in sites if count and site.is_existing
    )
