"""Web maps, figures and the report.

Start with `scene`, which is all that they know of a plan. `layout` lays scenes on the ground. Then
`figures` draws them with Matplotlib, or `web` in a browser, and `report` makes a document.
"""
