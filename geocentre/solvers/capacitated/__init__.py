"""The rule `capacity`: each row goes whole to one centre, which holds only so much weight.

Start with `search`. `table` states the rule, and `aims` turns each objective into trials of it.
Plans come from `swaps` (of sites) and `assignment` (of rows), and bounds from `lagrangian` and
`programme`; `closing` runs the two side by side. `finishing` tidies a plan, and `refusal` explains
why there is none.
"""
