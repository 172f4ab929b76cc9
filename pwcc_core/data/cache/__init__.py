"""The disk cache, which holds prices, uploads, results and jobs."""

CAPS = {
    "prices": 250_000_000,
    "results": 1_000_000_000,
    "uploads": 1_000_000_000,
    "jobs": 20_000_000,
}
AREAS = tuple(CAPS)
