"""Two problems on arrays alone, which know no space: `setcover` and `maxcover`."""
