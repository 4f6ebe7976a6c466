"""The paper's worm: its one compiled rule, and the ways of reading its moves."""
