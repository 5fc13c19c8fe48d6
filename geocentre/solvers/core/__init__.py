"""What every search uses.

Start with `task`: what a solver is asked, and what it answers. `clock` and `progress` mind the
time limit, `highs` and `prover` run programmes on a second thread, `reach` and `site_lists` say
which sites serve which rows, and `sets` is the sparse form in which they say it.
"""
