"""What a visitor takes away: results, tables, animations, plots and commands."""
