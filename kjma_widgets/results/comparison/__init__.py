"""What differs between two conditions, each with any number of replicates."""
