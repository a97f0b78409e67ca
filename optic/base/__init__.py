"""What the layers pass to each other. It is plain data, and imports no other folder."""
