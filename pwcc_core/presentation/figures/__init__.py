"""Pure functions from results to Plotly figures.

Figures are plain dictionaries: Plotly's validating classes take longer than the analysis does.
"""
