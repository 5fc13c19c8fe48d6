"""What to say when the records cannot bear a fit, or bear only a poor one."""

import numpy as np

from geocentre.calibration.fitting import FOLDS, HeldOut
from geocentre.calibration.records import NO_TIME, UNREADABLE, Records
from geocentre.errors import InputError, warn
from geocentre.messages import Argument, Either, Text
from geocentre.metrics.layer import Layer
from geocentre.solution.fit_words import counted
from geocentre.units import format_cost, format_count

FEW_RECORDS = 75  # With fewer, a share of 80% is uncertain by over 9 points either way.
MANY_SET_ASIDE = 0.2
# A typical response outside these is more likely to have been read in the wrong unit.
PLAUSIBLE_SECONDS = 20, 2 * 3600
MANY_BEFORE_DELAY = 0.2

IN_MINUTES = Either(python=Argument("unit", "min"), command=Argument("observed_unit", "min"))
REMEDIES: dict[str, Text] = {
    UNREADABLE: (
        Argument("observed"),
        " takes one column of durations, such as 270 or 4:30, or two of timestamps.",
    ),
    NO_TIME: "If the times are two columns of timestamps, name the earlier one first.",
}


def refuse_too_few(records: Records, responses: Layer) -> None:
    if (n_used := int(records.used.sum())) >= FOLDS:
        return
    counts = records.counts_set_aside()
    commonest = next(iter(counts), "")
    where = (", in ", responses.rows(records.reason == commonest)) if len(counts) == 1 else ""
    raise InputError(
        f"Only {n_used} of {format_count(len(responses), 'record')} can be used, too few to fit.",
        (f" Set aside: {counted(counts)}", where, ".") if counts else "",
        remedy=REMEDIES.get(commonest, "Bring about 100 good records."),
    )


def warn_of_doubts(records: Records, held_out: HeldOut) -> None:
    used = records.used
    seconds, n_used = records.seconds[used], int(used.sum())
    if n_used < FEW_RECORDS:
        warn(
            f"The times are fitted to only {n_used} records, too few to be sure of them or of the "
            "expected share.",
            remedy="About 100 are enough.",
        )
    if 1 - used.mean() > MANY_SET_ASIDE:
        warn(
            f"Of {len(used):,} records, {len(used) - n_used:,} were set aside, so the rest may not "
            f"be typical: {counted(records.counts_set_aside())}."
        )
    if not held_out.beats_constant:
        warn(
            "The fit is no better than a constant: the modelled trips say next to nothing about "
            "the recorded times, so differences between plans mean little.",
            remedy=(
                ("Check the records' locations, and that ", Argument("site")),
                " says who answered.",
            ),
        )
    typical, (least, most) = float(np.median(seconds)), PLAUSIBLE_SECONDS
    if not least <= typical <= most:
        warn(
            f"The typical recorded time is {format_cost(typical, 's')}, which is unlikely of an "
            "emergency response.",
            remedy=("If the numbers are minutes, give ", IN_MINUTES, ".")
            if typical < least
            else "A spreadsheet takes 4:30 for hours and minutes: write 0:04:30, or 270.",
        )
    if (early := np.mean(seconds < records.delay[used])) > MANY_BEFORE_DELAY:
        warn(
            f"{early:.0%} of the recorded times are shorter than the delay alone, so they seem to "
            "leave it out.",
            remedy=(Argument("observed"), " must cover all that the standard judges."),
        )
