"""The released name that WSGI servers are given: ``pwcc_app.serving:wsgi_server()``."""

from .server.listening import wsgi_server

__all__ = ["wsgi_server"]
