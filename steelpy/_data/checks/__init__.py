"""What is not data, and what only looks wrong. Clean data must pass all of these in silence."""
