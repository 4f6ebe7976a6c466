"""A cluster sampler that runs 256 chains at once, one in each bit of a vector."""
