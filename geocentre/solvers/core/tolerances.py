"""Every allowance that a proof rests on. Each errs towards a weaker bound.

They build on `space.ROUNDING`, the most by which two ways of working out one cost may differ.
"""

from geocentre.space import ROUNDING

# The largest share of the objective that may lie above the bound of a plan called optimal. Free
# centres are placed by geometry, which is less exact than reading a cost.
GAP, FREE_GAP = 1e-9, 1e-6
# A search closes this share of that gap, so that scoring its plan again cannot reopen it.
GAP_USED = 0.999
# The least share of an objective that counts as a gain. Ruling that out closes the gap.
LEAST_GAIN = GAP / 2

# Factors on a cost. One up to WITHIN of a limit meets it. Lists run further, to LISTED, so that no
# such pair is missed. A bound that falls short by less than TIGHT is reported as the objective.
WITHIN, FREE_WITHIN = 1 + 4 * ROUNDING, 1 + 1e-7
LISTED = 1 + 10 * ROUNDING
TIGHT = 1 - 20 * ROUNDING

# Set cover: prices below this count as 0, and it is taken off a count before rounding that up.
LEAST_PRICE = 1e-7
# Sums of whole numbers are exact below this.
EXACT_SUMS = 2.0**50

HIGHS_TOLERANCE = 1e-6
# That is absolute, so each programme is scaled until it is as nothing.
# In maximal covering, the weight that may be left out is scaled to COVER_SCALE. HiGHS
# searches COVER_LOOSENING past that, and its bound is lowered by COVER_MARGIN.
COVER_SCALE, COVER_LOOSENING, COVER_MARGIN = 1e7, 10.0, 2e-3
# The same where the weights are whole numbers, and need no scaling.
WHOLE_LOOSENING, WHOLE_MARGIN = 0.5, 0.25
# Under capacities, the cost to beat is scaled to LOAD_SCALE, and the bound lowered by LOAD_MARGIN.
LOAD_SCALE, LOAD_MARGIN = 1e6, 1e-5
# Shares of a capacity: the further room that HiGHS is given, and a load that it is not told of.
LOAD_LEEWAY, NEGLIGIBLE_LOAD = 1e-5, 1e-7
# How far from whole a value may be, where HiGHS's own tolerance has left a gap.
STRICT_WHOLENESS = 1e-9


def safe_difference(paid: float, gained: float, n_terms: int) -> float:
    """A Lagrangian bound, less the most that rounding can have added over so many terms."""
    return float(paid - gained - (ROUNDING + n_terms * 2.0**-52) * (abs(paid) + abs(gained)))
