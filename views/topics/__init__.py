"""One folder for each model: its topic, its map and its sections."""
