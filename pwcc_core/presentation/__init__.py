"""Words, tables, figures and exports: pure functions, with no Dash."""
