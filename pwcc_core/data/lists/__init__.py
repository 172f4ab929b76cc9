"""Whole lists of series: the ready ones, their groups, and loading an untidy one."""
