"""The filters that the papers compare theirs with, by family."""
