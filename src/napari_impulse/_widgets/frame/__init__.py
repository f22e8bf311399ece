"""What every dock stands on: its column, its status line, and a job on another thread."""
