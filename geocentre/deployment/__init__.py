"""`simulate` and `deploy`, which are in `questions`. Start there.

`posed` takes a study from frames to the arrays of `fleet/` and back; `searching` is for `deploy`.
"""
