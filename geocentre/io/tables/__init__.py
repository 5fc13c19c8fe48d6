"""Tables as people save them: CSV and its kin, and workbooks.

Start with `delimited` (after `decoding` and `splitting`) or `workbooks` (with its `sheets`), which
find the `headers`. `numerals` reads the numbers in the `cells`, and `coordinates` makes geometry
from columns in any of the `notations`.
"""
