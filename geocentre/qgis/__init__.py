"""The QGIS plugin, and the `archive` that packs it with a `wheel` of geocentre.

The folder `plugin` runs in QGIS's own Python, which may be as old as 3.8. It imports only QGIS and
the standard library, and reaches geocentre through the command line. It becomes a package only in
the archive, so nothing here can import it by mistake.

There, start with `algorithms`. Each lists its `options`, of the kinds in `parameters`. `exports`
saves the input layers, `overwriting` protects them, `program` finds geocentre and runs it as a
`child`, and `results` and `styles` bring the answer back. Where there is no geocentre, `install`
makes one from the first of the `pythons` that will do.
"""
