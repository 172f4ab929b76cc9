"""``python app.py`` serves the dashboard; ``gunicorn app:server`` does so with several workers."""

import sys

from components.cli.arguments import main
from components.serving import wsgi_server

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

server = wsgi_server()
