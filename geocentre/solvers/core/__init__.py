"""What every search uses.

Start with `task`: what a solver is asked, and what it answers. A `choice` is the sites that its
`rules` leave open, and `refusals` say that there is none.
`tolerances` has all that proofs allow for, and `limits` the sizes at which a
search changes its means. `clock` and `progress` mind the time limit.

`listing` asks the space for pairs of a site and a row, which are held as `sets`; `reach` and
`site_lists` keep them for a few rows. Where they are too many, a search goes in `stages`, by way of
`sampling`, `groups` and their `prices`. `highs` poses programmes, which the `prover` runs on the
second thread, in a `race` with a local search. `bisection` closes in on a value.
"""
