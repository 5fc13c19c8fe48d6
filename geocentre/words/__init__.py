"""Plans and users' values as plain text, for the console and for pages alike.

`account` holds what is said of a plan, and `text` writes single values.
"""
