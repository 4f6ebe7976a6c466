"""Lessons and the glossary, read from their files."""
