"""What every map gets, whatever its topic: surroundings, roads, clicks and marks of what changed."""
