"""Writing files for people and programs."""
