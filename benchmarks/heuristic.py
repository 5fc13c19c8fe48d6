"""H_p beside other farthest-point samplers, and beside one Dijkstra a centre."""

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

import geocentre as gc
from benchmarks import instances
from benchmarks.timing import agree, in_new_process, peak_gigabytes, table, timed

P = 1000
PROCESSES = 4


def on_plane(demand):
    return gc.solve(demand, P, metric=gc.Euclidean(), method="greedy")


def beside(work, ours, peer, theirs):
    return work, f"{ours:.2f} s", peer, f"{theirs:.2f} s", f"{theirs / ours:,.1f}× faster"


def radius_of(demand, rows):
    return gc.evaluate(demand, demand.iloc[rows], metric=gc.Euclidean()).radius


def scattered():
    """Normally scattered about a point of UTM zone 29N, in metres."""
    x, y = np.random.default_rng(0).normal(scale=20_000, size=(2, 10**6))
    return gpd.GeoSeries.from_xy(x + 500_000, y + 4_500_000, crs=32629).to_frame("geometry")


def uniform():
    return instances.random_points(10**6)


def times_beside_fpsample(make_demand):
    import fpsample

    demand = make_demand()

    def bucket(height):
        xy = shapely.get_coordinates(demand.geometry)
        # Far from the origin, single precision makes its tree lopsided and slow.
        xy = np.subtract(xy, xy[0], out=xy).astype(np.float32)
        return fpsample.bucket_fps_kdline_sampling(xy, P, h=height, start_idx=0)

    plan, ours = timed(lambda: on_plane(demand), repeats=7)
    trials = [timed(lambda height=height: bucket(height), repeats=3) for height in range(5, 13)]
    rows, theirs = min(trials, key=lambda trial: trial[1])
    # It starts from another point, in single precision.
    agree(plan.radius, radius_of(demand, rows), 0.05)
    return ours, theirs


def beside_fpsample(work, make_demand):
    """The ratio varies from process to process, so its range is given, and the median times."""
    times = [in_new_process(times_beside_fpsample, make_demand) for _ in range(PROCESSES)]
    ratios = [theirs / ours for ours, theirs in times]
    ours, theirs = np.median(times, axis=0)
    *cells, _ = beside(work, ours, "fpsample, best height", theirs)
    return *cells, f"{min(ratios):.1f}× to {max(ratios):.1f}× faster"


def straight_lines():
    from k_center import KCenter

    yield beside_fpsample("10⁶ normally scattered points in a projected CRS, p = 1000", scattered)
    yield beside_fpsample("10⁶ points, plane, p = 1000", uniform)
    demand = uniform()
    plan, ours = timed(lambda: on_plane(demand), repeats=7)
    model, theirs = timed(
        lambda: KCenter(n_clusters=P).fit(shapely.get_coordinates(demand.geometry))
    )
    agree(plan.radius, radius_of(demand, model.center_indices_), 0.05)
    yield beside("the same", ours, "k-center", theirs)

    globe = instances.random_points(10**6, on_sphere=True)
    _, sphere = timed(lambda: gc.solve(globe, P, weight="weight", method="greedy"), repeats=7)
    cells = (
        f"{sphere:.2f} s",
        "ours on the plane",
        f"{ours:.2f} s",
        f"{sphere / ours:.2f}× the time",
    )
    yield "the same on the sphere, weighted", *cells


def roads():
    demand, graph = instances.greater_porto()
    network = gc.RoadNetwork(graph, node_column="node")
    plan, ours = timed(lambda: gc.solve(demand, 100, metric=network, method="greedy"), repeats=3)
    matrix = nx.to_scipy_sparse_array(graph, weight="length")
    nodes, position = demand.node.tolist(), {node: at for at, node in enumerate(graph)}
    positions = np.array([position[node] for node in nodes])

    def by_networkx(row):
        lengths = nx.single_source_dijkstra_path_length(graph, nodes[row], weight="length")
        return [lengths[node] for node in nodes]

    def by_scipy(row):
        return dijkstra(matrix, indices=positions[row])[positions]

    def heuristic(costs_from):
        costs = np.full(len(nodes), np.inf)
        for _ in range(100):
            costs = np.minimum(costs, costs_from(costs.argmax()))
        return costs.max()

    for peer, costs_from in ("NetworkX", by_networkx), ("SciPy", by_scipy):
        objective, theirs = timed(lambda costs_from=costs_from: heuristic(costs_from))
        agree(plan.objective, objective)
        yield beside("Greater Porto, p = 100", ours, f"one {peer} Dijkstra a centre", theirs)


def time_and_memory(n):
    on_plane(instances.random_points(2 * P))
    before = peak_gigabytes()
    demand = instances.random_points(n)
    _, seconds = timed(lambda: on_plane(demand).objective, repeats=5)
    return seconds, peak_gigabytes() - before


def growth():
    small, large = (in_new_process(time_and_memory, n) for n in (10**6, 10**7))
    for at, (what, unit) in enumerate([("time", "s"), ("memory", "GB")]):
        ratio = large[at] / small[at]
        cells = f"{large[at]:.2f} {unit}", "ours at 10⁶", f"{small[at]:.2f} {unit}", f"{ratio:.1f}×"
        yield f"10⁷ points: {what}", *cells


def run() -> list[str]:
    header = "Work", "geocentre", "Beside", "Theirs", "Ratio"
    return table(header, [*growth(), *straight_lines(), *roads()])
