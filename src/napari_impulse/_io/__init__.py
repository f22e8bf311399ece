"""Image files in and out, one at a time or in batches."""
