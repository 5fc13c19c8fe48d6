"""Scenes laid on the ground, for the web map and the figures alike. Start with `plans`."""
