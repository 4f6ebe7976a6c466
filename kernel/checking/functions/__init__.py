"""Check a chain that is given as a Python function, from the states that it yields."""
