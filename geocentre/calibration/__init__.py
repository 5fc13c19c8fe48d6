"""A metric fitted to recorded responses. Start at `metric.calibrate`.

`records` reads them, and says why any is set aside. `fitting` finds the line and tests it on
records held out. `checks` says when it is not to be trusted.
"""
