from ..numerics import no_numerical_warnings, one_thread  # noqa: F401
