"""A simulated study that takes the same path as a real one."""
