"""Run a convolutional network on whole planes."""
