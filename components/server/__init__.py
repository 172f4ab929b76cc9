"""The Dash application, and how it is served."""
