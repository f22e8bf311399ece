"""Single controls, and forms of them. They hold values, and start no job."""
