"""Processes with a known truth, the paper's designs and its study."""
