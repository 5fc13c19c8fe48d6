"""Carry a layer's credits into its copy, so that the map and the report can give them.

geocentre reads them from GDAL's metadata of a GeoPackage, which QGIS neither shows nor writes.
"""

from __future__ import annotations

import html
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry

from .versions import attribution_of

ITEM = '<MDI key="attribution">{}</MDI>'
TABLES = """
CREATE TABLE IF NOT EXISTS gpkg_metadata (
    id INTEGER PRIMARY KEY, md_scope, md_standard_uri, mime_type, metadata);
CREATE TABLE IF NOT EXISTS gpkg_metadata_reference (
    reference_scope, table_name, column_name, row_id_value, timestamp, md_file_id, md_parent_id);
"""


def credits_of(layer: Any) -> str:
    """Those in its file, and the attribution and rights among its properties."""
    found = [*_in_file(layer), attribution_of(layer), *layer.metadata().rights()]
    return "; ".join(dict.fromkeys(filter(None, map(str.strip, found))))


def _in_file(layer: Any) -> list[str]:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if path.suffix.lower() != ".gpkg":
        return []
    query = (
        "SELECT metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id WHERE "
        "table_name = coalesce(?, (SELECT table_name FROM gpkg_contents)) COLLATE NOCASE"
    )
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as file:
            texts = [text for (text,) in file.execute(query, [parts.get("layerName") or None])]
    except sqlite3.Error:  # Many have no metadata at all.
        return []
    return [html.unescape(text) for text in re.findall(ITEM.format("([^<]*)"), "".join(texts))]


def write_credits(path: str, table: str, credits: str) -> None:
    item = ITEM.format(html.escape(credits, quote=False))
    text = f"<GDALMultiDomainMetadata><Metadata>{item}</Metadata></GDALMultiDomainMetadata>"
    with closing(sqlite3.connect(path)) as file, file:
        file.executescript(TABLES)
        added = file.execute(
            "INSERT INTO gpkg_metadata VALUES (NULL, 'dataset', 'http://gdal.org', 'text/xml', ?)",
            [text],
        )
        file.execute(
            "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
            "VALUES ('table', ?, ?)",
            [table, added.lastrowid],
        )
