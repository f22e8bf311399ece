"""The filters of the five papers."""
