FROM python:3.11-slim AS wheel
WORKDIR /source
COPY pyproject.toml README.md ./
COPY pwcc_core pwcc_core
COPY components components
COPY assets assets
RUN pip wheel --no-deps --wheel-dir /wheels .

FROM python:3.11-slim
COPY --from=wheel /wheels /wheels
COPY constraints.txt /wheels/
RUN pip install --no-cache-dir --constraint /wheels/constraints.txt "$(ls /wheels/pwcc-*.whl)[deploy]"
RUN useradd --create-home --uid 10001 pwcc && install -d -o pwcc -g pwcc -m 700 /cache

USER pwcc
WORKDIR /home/pwcc
ENV PWCC_CACHE_DIR=/cache WEB_CONCURRENCY=2 PORT=8050
VOLUME /cache
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
  CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', os.environ['PORT'], timeout=4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]

# gunicorn takes its port and its number of workers from PORT and WEB_CONCURRENCY. A link with a
# long Z list is past its default limit on the request line.
CMD ["gunicorn", "--threads", "4", "--timeout", "120", "--limit-request-line", "0", "pwcc_app.serving:wsgi_server()"]
