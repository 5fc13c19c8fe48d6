"""GraphML as OSMnx saves it. `reading` takes the text from `parsing`, and applies `vehicles`."""
