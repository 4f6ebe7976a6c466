"""A panel of the page in each file. Views read snapshots, and none steps a chain."""
