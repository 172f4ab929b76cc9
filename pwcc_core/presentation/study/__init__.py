"""The paper's simulation study as a page of figures."""
