"""Jobs, each of which pairs an instance with an algorithm, and their fingerprints."""
