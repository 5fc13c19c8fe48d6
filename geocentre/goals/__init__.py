"""What a study asks. One file holds each goal: its score, its search and its words.

Start with `question`, the interface by which summaries, maps and figures learn what was asked.
`worst` is the p-centre; then come `percentile`, `within`, `mean` and `on_time`, and `fewest`,
which is the count that `cover` minimises.
"""
