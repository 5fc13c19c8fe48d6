"""The flags that fit a study's metric to recorded responses."""

from dataclasses import dataclass

import pandas as pd

from geocentre.calibration.metric import Calibration, calibrate
from geocentre.cli.files import File
from geocentre.cli.messages import tell
from geocentre.columns import name_meant
from geocentre.errors import InputError
from geocentre.messages import Argument, FileName
from geocentre.metrics.base import Metric


@dataclass(frozen=True, kw_only=True)
class Responses:
    """The flags of those names."""

    responses: str | None = None
    observed: str | None = None
    observed_unit: str | None = None
    answered_by: str | None = None
    answered_from: str | None = None

    def check_responses(self, has_sites: bool) -> None:
        if self.responses is None:
            for name in "observed", "observed_unit", "answered_by", "answered_from":
                if getattr(self, name) is not None:
                    raise InputError(
                        (Argument(name), " applies only to recorded responses."),
                        remedy=("Add ", Argument("responses"), ", or drop it."),
                    )
        elif self.observed is None:
            raise InputError(
                (Argument("responses"), " needs ", Argument("observed")),
                ", to name its column of recorded times.",
            )
        elif not has_sites:
            raise InputError(
                (Argument("responses"), " needs the sites that answered them."),
                remedy=(
                    ("Add ", Argument("existing"), ", or if they are no part of the plan, "),
                    (Argument("answered_from"), "."),
                ),
            )

    def fit(
        self, responses: pd.DataFrame, sites: pd.DataFrame, origin: File, metric: Metric
    ) -> Calibration:
        """Calibrate `metric`, for the `sites` in the file `origin`."""
        assert self.observed is not None
        tell("Fitting the times to the responses from the sites in ", FileName(str(origin)))
        columns = responses.columns
        is_one = name_meant(self.observed, columns) in columns
        names = [self.observed] if is_one else self.observed.split(",")
        observed = [name_meant(name.strip(), columns) for name in names]
        site = name_meant(self.answered_by, columns)
        if site is not None and (in_sites := name_meant(self.answered_by, sites.columns)) != site:
            sites = sites.rename(columns={in_sites: site})
        return calibrate(
            responses,
            sites,
            observed=observed if len(observed) > 1 else observed[0],
            site=site,
            metric=metric,
            unit=self.observed_unit or "s",
        )
