"""Many inputs at once: found, named, run apart from each other, and remembered."""
