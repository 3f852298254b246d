"""Measures suptomo beside the programs that a user might install instead."""
