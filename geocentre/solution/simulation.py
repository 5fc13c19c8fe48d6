"""The result of `simulate` and `deploy`."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geocentre.io.writing.layers import write_layers
from geocentre.solution.solution import Solution
from geocentre.space import NO_CENTRE


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Solution):
    """A `Solution` of the sites that hold a vehicle, and how those answered a run of calls.

    `expected_share` is as simulated, while `share_within`, `mean`, `radius` and `percentile` still
    take the nearest vehicle to be free. `objective` is the weight expected to be late or, with no
    standard, the mean response. No bound is claimed.

    `centres` gains ``vehicles``, ``utilisation`` (the share of the time that they are out) and
    ``first_due`` (the share of the calls nearest to it that it answers). With a standard, `demand`
    gains ``chance``.
    """

    _received: pd.DatetimeIndex | None = None

    @property
    def calls(self) -> pd.DataFrame:
        """A row for each call, in the order received.

        ``source`` is the demand's label and ``centre`` the one that answered. ``wait`` and
        ``response`` are in `unit`, and infinite where no vehicle can come. ``received`` is a log's
        own timestamp, or else the time since the first midnight, in `unit`.
        """
        run = self._outcome.simulated
        assert run is not None
        station, wait, response, *_ = run.answers
        table = pd.DataFrame(
            {
                "source": self._outcome.rows.frame.index.to_flat_index()[run.calls.row],
                "received": run.calls.received if self._received is None else self._received,
                "centre": pd.arrays.IntegerArray(station.astype(np.int64), station == NO_CENTRE),
                "wait": wait,
                "response": response,
            }
        )
        return table.iloc[run.n_searched :].rename_axis("call")

    def to_file(self, path: str | os.PathLike[str], layer: str | None = None) -> None:
        """As `Solution.to_file`. The table ``calls`` is written only if it is the `layer` named."""
        if layer == "calls":
            write_layers(path, {layer: self.calls.reset_index}, layer)
        else:
            super().to_file(path, layer)
