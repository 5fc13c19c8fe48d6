"""From the flags that name files and columns to the arguments of a study."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, TypeVar

import pandas as pd

from geocentre.calibration.metric import Calibration
from geocentre.cli.costs import cost_matrix, labelled
from geocentre.cli.files import File, Settings
from geocentre.cli.messages import tell
from geocentre.cli.responses import Responses
from geocentre.cli.where import rows_where
from geocentre.columns import name_meant
from geocentre.errors import InputError, suggest
from geocentre.io.files.paths import existing_path
from geocentre.io.gis.bbox import parse_bbox
from geocentre.io.layers import load_layer, read_table
from geocentre.io.roads.reading import has_times, load_roads, only_layer_of_lines
from geocentre.messages import Argument, FileName
from geocentre.metrics.base import Metric
from geocentre.metrics.euclidean import Euclidean
from geocentre.metrics.geodesic import Geodesic
from geocentre.metrics.great_circle import GreatCircle
from geocentre.metrics.road import RoadNetwork
from geocentre.metrics.road.metric import UNITS
from geocentre.problem.layers import KEYWORDS, as_layer
from geocentre.problem.weights import read_weights
from geocentre.units import parse_cost

METRICS: dict[str, Callable[[], Metric]] = {
    "great-circle": GreatCircle,
    "geodesic": Geodesic,
    "euclidean": Euclidean,
}
NETWORK_FLAGS = (
    "cost",
    "unit",
    "direction",
    "delay",
    "snap_slack",
    "cut_off",
    "max_snap",
    "offroad",
)
TEXT_FLAGS = ("encoding", "decimal")
READING_FLAGS = ("bbox", "crs", "x", "y", *TEXT_FLAGS)

T = TypeVar("T")


@dataclass(frozen=True)
class Inputs(Responses):
    """The flags of those names. `sites` has each layer to be scored, under its name."""

    demand: str
    weight: str | None
    where: Sequence[str]
    metric: str | None
    roads: str | None
    cost: str | None
    direction: Literal["outbound", "inbound", "either"] | None
    vehicle: str | None
    speed: float | dict[str, float] | None
    delay: float | str | None
    snap_slack: float | None
    max_snap: float | None
    offroad: float | str | None
    cut_off: Literal["join", "unreachable"] | None
    costs: str | None
    cost_columns: list[str] | None
    unit: str | None
    bbox: str | None
    crs: str | None
    id: Sequence[str]
    x: Sequence[str]
    y: Sequence[str]
    encoding: Sequence[str]
    decimal: Sequence[str]
    candidates: str | None = None
    existing: str | None = None
    sites: Mapping[str, File] = field(default_factory=dict)
    by: str | None = None
    shelf: dict[Hashable, Any] = field(default_factory=dict)
    """What has been read or prepared, which the options of a study file share."""

    def check(self) -> None:
        """Refuse flags that contradict each other or would have no effect."""
        if len(ways := self._given("roads", "costs", "metric")) > 1:
            first, second, *_ = ways
            raise InputError(
                Argument(first),
                " and ",
                Argument(second),
                " are two ways to measure.",
                remedy="Give one of them.",
            )
        for_roads = [Argument(name) for name in self._given(*NETWORK_FLAGS, "vehicle", "speed")]
        if self.costs is not None and self.unit is not None:
            for_roads.remove(Argument("unit"))
        if self.candidates == "junctions":
            for_roads.append(Argument("candidates", "junctions"))
        if for_roads and self.roads is None:
            raise InputError(
                for_roads[0],
                " applies only along roads.",
                remedy=("Add ", Argument("roads"), ", or drop it."),
            )
        if 0 < len(self._given("costs", "cost_columns")) < 2 or (self.costs and not self.id):
            raise InputError(
                "A table of costs needs ",
                Argument("costs", "FILE"),
                ", ",
                Argument("cost_columns", "DEMAND,SITE,COST"),
                " to name its columns, and ",
                Argument("id", "COLUMN"),
                " to name the layers' column of the same ids.",
            )
        self.check_responses(has_sites=bool(self._origins))
        parse_bbox(self.bbox)
        word = self.candidates
        if word and word.isalpha() and word not in KEYWORDS and not Path(word).exists():
            raise InputError(
                Argument("candidates", word),
                " is no file or keyword.",
                remedy=suggest(word, KEYWORDS),
            )

    def files(self) -> list[File]:
        """Return the files that will be read, having checked that they exist."""
        files = [file.resolved() for file in self._settings.files]
        if self.roads is not None:
            path, layer = files.pop()
            files.append(File(path, layer or only_layer_of_lines(existing_path(path), path)))
        return files

    def read(self, is_drawn: bool) -> dict[str, Any]:
        """Return a study's arguments. The roads take longest to read, and so come last."""
        demand = self._read_layer(File.parse(self.demand), needs_places=is_drawn)
        weight = self.once((self.demand, self.weight), partial(self._weight_of, demand))
        read_weights(as_layer("demand", demand), weight)
        layers = {file: self._read_layer(file) for file in self._site_files}
        arguments: dict[str, Any] = {"demand": demand, "weight": weight}
        for name, text in self._given("candidates", "existing").items():
            arguments[name] = layers.get(File.parse(text), text)
        if self.sites:
            arguments["sites"] = {name: layers[file] for name, file in self.sites.items()}
        return arguments | {"metric": self._calibrated(self._read_metric(demand, layers))}

    def read_wards(self) -> pd.DataFrame | str | None:
        """What `by` names: a file of polygons, or else a column of the demand."""
        demand = self._read_layer(File.parse(self.demand))
        if (column := name_meant(self.by, demand.columns)) is None or column in demand.columns:
            return column
        if not self._ward_files:
            raise InputError(
                Argument("by", self.by),
                " is neither a file nor a column of ",
                Argument("demand"),
                ".",
                remedy=suggest(self.by, demand.columns),
            )
        return self._read_layer(self._ward_files[0], has_ids=False)

    def once(self, key: Any, make: Callable[[], T]) -> T:
        """What `make` gives, unless something has been made for an equal `key` before."""
        if repr(key) not in self.shelf:
            self.shelf[repr(key)] = make()
        return self.shelf[repr(key)]

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def _site_files(self) -> list[File]:
        texts = None if self.candidates in KEYWORDS else self.candidates, self.existing
        return [*(File.parse(text) for text in texts if text is not None), *self.sites.values()]

    @property
    def _origins(self) -> list[File]:
        """Files of sites, of which the first is taken to have answered the recorded responses."""
        named = self._given("answered_from", "existing").values()
        return [*map(File.parse, named), *self.sites.values()]

    @property
    def _ward_files(self) -> list[File]:
        file = File.parse(self.by or "")
        path = Path(file.path).expanduser()
        # A column may share its name with a folder.
        return [file] if (path.suffix or file.layer) and path.exists() else []

    @cached_property
    def _settings(self) -> Settings:
        measures = map(File.parse, self._given("costs", "roads").values())
        records = map(File.parse, self._given("responses", "answered_from").values())
        files = [File.parse(self.demand), *self._site_files, *self._ward_files, *records, *measures]
        return Settings(self._given("id", "where", "x", "y", *TEXT_FLAGS), files)

    def _read_layer(
        self, file: File, needs_places: bool = False, has_ids: bool = True
    ) -> pd.DataFrame:
        key = file, self._given(*READING_FLAGS), self.metric == "euclidean", self.costs is None
        frame = self.once(key, partial(self._load_layer, file, needs_places))
        for condition in self._settings.every("where", file):
            frame = rows_where(frame, condition, file)
        return self._labelled(frame, file) if has_ids else frame

    def _load_layer(self, file: File, needs_places: bool) -> pd.DataFrame:
        allow_no_crs = self.metric == "euclidean" or self.costs is not None
        load = partial(load_layer, fallback_crs=self.crs, allow_no_crs=allow_no_crs, bbox=self.bbox)
        try:
            return self._settings.read(file, load, ["x", "y", *TEXT_FLAGS])
        except InputError:
            if self.costs is None or needs_places or self.bbox or self._settings.own("x", file):
                raise
            frame = self._settings.read(file, read_table, TEXT_FLAGS)
            tell("Reading ", FileName(file.path), " without coordinates")
            return frame

    def _labelled(self, frame: pd.DataFrame, file: File) -> pd.DataFrame:
        column = self._settings.own("id", file) or self._settings.shared("id")
        is_log = self.responses is not None and file == File.parse(self.responses)
        if is_log and self.costs is None and name_meant(column, frame.columns) not in frame:
            return frame
        if column is None and self.costs is not None:
            raise InputError(
                Argument("costs"),
                " needs the ids of ",
                FileName(str(file)),
                " too.",
                remedy=("Add ", Argument("id", f"{file}=COLUMN"), "."),
            )
        return frame if column is None else labelled(frame, column, file, may_repeat=is_log)

    def _weight_of(self, demand: pd.DataFrame) -> str | None:
        weight = name_meant(self.weight, demand.columns)
        if weight is None and demand.attrs.get("is_raster"):
            tell(
                "Each cell is weighted by its value. To count cells equally, add ",
                Argument("weight", "none"),
                ".",
            )
            return "value"
        return None if weight == "none" and weight not in demand.columns else weight

    def _calibrated(self, metric: Metric) -> Metric:
        if self.responses is None:
            return metric
        log, origin = File.parse(self.responses), self._origins[0]

        def fit() -> Calibration:
            responses, sites = self._read_layer(log), self._read_layer(origin)
            return self.fit(responses, sites, origin, metric)

        measure = "metric", "roads", "costs", "cost_columns", "vehicle", "speed", *NETWORK_FLAGS
        records = "observed", "observed_unit", "answered_by", "id", "where", *READING_FLAGS
        return self.once((log, origin, self._given(*measure, *records)), fit)

    def _read_metric(self, demand: pd.DataFrame, sites: Mapping[File, pd.DataFrame]) -> Metric:
        if self.roads is not None:
            key = self.roads, self._given("vehicle", "speed", *NETWORK_FLAGS, *READING_FLAGS)
            return self.once(key, partial(self._read_roads, self.roads))
        if self.costs is None or self.cost_columns is None:
            return METRICS[self.metric or "great-circle"]()
        read = partial(self._settings.read, File.parse(self.costs), read_table, TEXT_FLAGS)
        table = self.once((self.costs, self._given(*TEXT_FLAGS)), read)
        places = File.parse(self.demand), demand
        return cost_matrix(table, self.cost_columns, self.unit or "", places, list(sites.items()))

    def _read_roads(self, text: str) -> RoadNetwork:
        key = text, self._given("vehicle", "speed", *READING_FLAGS), "roads"
        graph = self.once(key, partial(self._load_roads, text))
        if self.cost == "travel_time" and not has_times(graph):
            raise InputError(
                FileName(text),
                " has no travel times.",
                remedy=(
                    "Give ",
                    Argument("speed"),
                    ", or give centrelines a column 'speed_kph' or 'speed_mph'. Or use ",
                    Argument("cost", "length"),
                    ".",
                ),
            )
        options = self._given(*NETWORK_FLAGS)
        if self.offroad is not None:
            unit = self.unit or UNITS.get(self.cost or "length", "")
            options["offroad"] = parse_cost(self.offroad, unit, "offroad")
        return RoadNetwork(graph, **options)

    def _load_roads(self, text: str) -> Any:
        tell("Reading the roads in ", FileName(text))
        load = partial(load_roads, fallback_crs=self.crs, **self._given("vehicle", "speed", "bbox"))
        return self._settings.read(File.parse(text), load, TEXT_FLAGS)
