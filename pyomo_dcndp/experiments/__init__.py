"""The instance catalogue, batches and the published tables."""
