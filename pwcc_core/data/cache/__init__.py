"""The disk cache, which holds prices, uploads, results and jobs."""
