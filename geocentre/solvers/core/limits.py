"""The sizes at which a search changes its means. No bound's truth depends on them."""

from dataclasses import dataclass

BYTES_FOR_A_PAIR = 12  # a position and a cost


@dataclass(frozen=True)
class Limits:
    """Lower limits take a small study down the paths of a large one, as the tests do."""

    pairs: int = 60_000_000
    """The memory budget: how many pairs of a row and a site a search may hold."""
    quick_listing: float = 3e8
    """Listing every pair needs no sample before it up to this much work, a second or two's."""
    first_sample: int = 300
    """How many sites give the first plan of a large study."""
    many_pairs: int = 100_000
    """Past this, it pays the p-median to set aside the pairs that cost well above their prices."""
    small_lp: int = 10_000_000
    """Up to this many rows × entries, the simplex method ends a set cover's LP in a moment."""
    large_lp: int = 250_000
    """Past this many entries a set cover is beyond proof, and its LP is given rows of its own."""
    tiny_programme: int = 3_000
    """Up to this many entries, HiGHS settles a maximal cover sooner than prices would."""
    local_search: bool = True
    """Without it, plans come from bounds and programmes alone, and cannot hide a false bound."""

    @property
    def memory(self) -> int:
        """The same budget in bytes, for what is not pairs."""
        return BYTES_FOR_A_PAIR * self.pairs
