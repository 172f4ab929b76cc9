"""Words, tables, figures and exports, with no Dash."""
