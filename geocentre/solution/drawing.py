"""What every result can do with its plans: put them on a map."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from geocentre.errors import InputError
from geocentre.io.writing.atomic import check_writable, replacing
from geocentre.maps.scene import Atlas
from geocentre.words.text import one_line

if TYPE_CHECKING:
    import folium

Tooltip = Hashable | Sequence[Hashable] | None
DEFAULT_TILES = "OpenStreetMap"
LONGEST_TITLE = 200


class Mappable(ABC):
    def explore(
        self,
        *,
        tiles: object = DEFAULT_TILES,
        tooltip: Tooltip = None,
        m: folium.Map | None = None,
        title: str | None = None,
    ) -> folium.Map:
        """Draw an interactive map, with a button for each plan if there are several.

        Parameters
        ----------
        tiles
            Base tiles, as Folium takes them, or None for none.
        tooltip
            The demand column or columns to show on hover. By default, a name-like one.
        m
            A map of yours to draw on.
        title
            The heading. By default it counts the centres and the places.
        """
        from geocentre.maps.web import folium_map

        return folium_map.draw(self._atlas(heading(title)), tiles=tiles, tooltip=tooltip, m=m)

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        tiles: object = DEFAULT_TILES,
        tooltip: Tooltip = None,
        title: str | None = None,
    ) -> None:
        """Save the map as one file that works with no network. The options are as for `explore`."""
        from geocentre.maps.web.page import map_page

        check_writable(path)
        save_page(path, map_page(self._atlas(heading(title)), tiles=tiles, tooltip=tooltip))

    @abstractmethod
    def _atlas(self, title: str | None) -> Atlas: ...


def save_page(path: str | os.PathLike[str], page: str) -> None:
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def heading(title: object) -> str | None:
    if title is not None and not isinstance(title, str):
        raise InputError(f"title must be text, not {title!r}.")
    return one_line(title or "", LONGEST_TITLE) or None
