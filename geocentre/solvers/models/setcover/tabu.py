"""Tabu search for a cover: swaps of one set, with penalties that grow on the rows left out.

After Q. Zhang, Z. Lü, Z. Su, C. Li, Y. Fang and F. Ma (2020). Vertex weighting-based tabu search
for p-center problem. IJCAI, 1481-1487.
"""

from collections.abc import Callable

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.space import Int32s, Ints

# Work is counted in entries of the problem visited: several hundred million a second.
WORK_BETWEEN_CHECKS = 10_000_000
MULTIPLIER, MODULUS = 48_271, 2**31 - 1  # of the "minimal standard" random numbers


class TabuSearch:
    """A search for p sets that cover every row, which can be paused and resumed.

    It starts from the sets most like the `groups` (a number below p, or a negative, for each row).
    """

    def __init__(self, problem: SetCover, p: int, groups: Ints, seed: int) -> None:
        self._arrays, self._is_allowed = problem.arrays, problem.limits.local_search
        self.is_found = False
        self.chosen = np.zeros(p, np.int64)
        _match_groups(*self._arrays[2:], groups, np.argsort(groups), len(problem.sets), self.chosen)
        self._penalties = np.ones(len(groups), np.int64)
        self._moved_at = np.full(len(problem.sets), -10, np.int64)
        self._counters = np.array([seed, 0, 0], np.int64)

    @property
    def work(self) -> int:
        return int(self._counters[2])

    def run(self, until: float, check: Callable[[], None]) -> bool:
        """Search until `chosen` is a cover, or `work` reaches `until`."""
        while self._is_allowed and not self.is_found and self.work < until:
            check()
            pause_at = int(min(until, self.work + WORK_BETWEEN_CHECKS)) + 1
            state = self.chosen, self._penalties, self._moved_at, self._counters
            self.is_found = _swap(*self._arrays, *state, pause_at)
        return self.is_found


@kernel
def _match_groups(
    first_set: Int32s, sets: Int32s, groups: Ints, order: Ints, n_sets: int, chosen: Ints
) -> None:
    """Choose for each group the set that holds most of its rows, which `order` brings together."""
    tally, tallied_for = np.zeros(n_sets, np.int64), np.zeros(n_sets, np.int64)
    for row in order:
        group = groups[row]
        if group < 0:
            continue
        for at in range(first_set[row], first_set[row + 1]):
            one = sets[at]
            tally[one] = tally[one] + 1 if tallied_for[one] == group else 1
            tallied_for[one] = group
            if tallied_for[chosen[group]] != group or tally[one] > tally[chosen[group]]:
                chosen[group] = one


@kernel
def _swap(
    first_row: Int32s,
    rows: Int32s,
    first_set: Int32s,
    sets: Int32s,
    chosen: Ints,
    penalty: Ints,
    moved_at: Ints,
    counters: Ints,
    pause_at: int,
) -> bool:
    """Swap until all rows are covered or the work reaches `pause_at`.

    `counters` holds the random state, the step and the work. A row's `owner` is the one slot of
    `chosen` that covers it, or p if none does, or p + 1 if several do. A slot's `loss` is the
    penalty of the rows that it owns.
    """
    p, n_rows = len(chosen), len(penalty)
    random, step, work = counters[0], counters[1], counters[2]
    times, slot_sum = np.zeros(n_rows, np.int64), np.zeros(n_rows, np.int64)
    loss, spared = np.zeros(p + 2, np.int64), np.zeros(p + 2, np.int64)
    owner = np.empty(n_rows, np.uint32)
    left_out, place = np.empty(n_rows, np.int64), np.empty(n_rows, np.int64)
    for slot in range(p):
        for at in range(first_row[chosen[slot]], first_row[chosen[slot] + 1]):
            times[rows[at]] += 1
            slot_sum[rows[at]] += slot
    n_left = 0
    for row in range(n_rows):
        owner[row] = p if times[row] == 0 else slot_sum[row] if times[row] == 1 else p + 1
        loss[owner[row]] += penalty[row]
        if times[row] == 0:
            left_out[n_left], place[row] = row, n_left
            n_left += 1

    newest = -1
    while n_left and work < pause_at:
        step += 1
        random = random * MULTIPLIER % MODULUS
        target = left_out[random % n_left]
        # The slot to give up, unless the incoming set spares another more of its loss.
        cheapest, least = 0, 1 << 62
        for slot in range(p):
            if loss[slot] > least or slot == newest:
                continue
            if loss[slot] < least or moved_at[chosen[slot]] < moved_at[chosen[cheapest]]:
                cheapest, least = slot, loss[slot]
        work += p + 20

        best_set, best_slot, best_change, best_age = -1, 0, 1 << 62, 0
        for index in range(first_set[target], first_set[target + 1]):
            one = sets[index]
            if moved_at[one] == step - 1:
                continue
            start, end = np.uint32(first_row[one]), np.uint32(first_row[one + 1])
            for entry in range(start, end):
                member = np.uint32(rows[entry])
                spared[owner[member]] += penalty[member]
            gain, out, out_loss = spared[p], cheapest, loss[cheapest] - spared[cheapest]
            spared[p] = spared[p + 1] = 0
            few_slots = p <= end - start
            for at in range(p if few_slots else np.int64(end - start)):
                rival = at if few_slots else np.int64(owner[np.uint32(rows[start + np.uint32(at)])])
                if loss[rival] - spared[rival] < out_loss and rival < p and rival != newest:
                    out, out_loss = int(rival), loss[rival] - spared[rival]
                spared[rival] = 0
            work += 2 * np.int64(end - start)
            change, age = out_loss - gain, moved_at[one]
            if change < best_change or (change == best_change and age < best_age):
                best_set, best_slot, best_change, best_age = one, out, change, age

        n_before, newest = n_left, -1
        if best_set >= 0:
            for one, sign in ((np.int64(best_set), 1), (chosen[best_slot], -1)):
                moved_at[one] = step
                for row in rows[first_row[one] : first_row[one + 1]]:
                    if times[row] == 0:
                        n_left -= 1
                        left_out[place[row]], place[left_out[n_left]] = left_out[n_left], place[row]
                    times[row] += sign
                    slot_sum[row] += sign * best_slot
                    loss[owner[row]] -= penalty[row]
                    owner[row] = (
                        p if times[row] == 0 else slot_sum[row] if times[row] == 1 else p + 1
                    )
                    loss[owner[row]] += penalty[row]
                    if times[row] == 0:
                        left_out[n_left], place[row] = row, n_left
                        n_left += 1
            chosen[best_slot], newest = best_set, best_slot if p > 1 else -1
        if n_left >= n_before:
            for at in range(n_left):
                penalty[left_out[at]] += 1
    counters[0], counters[1], counters[2] = random, step, work
    return n_left == 0
