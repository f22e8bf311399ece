"""Where a layer came from, and saving it as that file. No Qt."""
