"""The report of a comparison. `contents` is what it holds, and `page` sets that out."""
