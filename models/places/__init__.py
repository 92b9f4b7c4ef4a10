"""Where things are: the atlas of Indonesia, names, outlines and distances. It knows nothing of any model."""
