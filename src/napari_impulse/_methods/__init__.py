"""Every method, each in a folder with its declaration and whatever only it uses."""
