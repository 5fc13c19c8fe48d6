"""GIS formats.

Start with `vectors`; `parquet` and `rasters` (with `bands`) read the rest. `crs` settles the
coordinate system, `bbox` cuts out a part, and `offline` keeps GDAL to the one file.
"""
