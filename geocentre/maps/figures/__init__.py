"""Matplotlib figures: a `plan` with its `captions`, and `charts` of sweeps and comparisons."""
