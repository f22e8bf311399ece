"""What a job is given: an image, a method and a region, detached from layers and controls."""
