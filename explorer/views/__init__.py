"""The panels of the page, a folder for each tab. Views read snapshots, and none steps a chain."""
