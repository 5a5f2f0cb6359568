"""What a job is: an instance and an algorithm, ours or a user's, and their fingerprints."""
