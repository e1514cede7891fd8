"""The fewest-gun form of every function of four inputs."""
