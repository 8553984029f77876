import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A publisher on loopback, with an empty cache and downloads allowed."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            body = self.server.pages.get(self.path)
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Length", str(len(body or b"")))
            self.end_headers()
            self.wfile.write((body or b"")[: 2 if self.server.cut else None])

        def log_message(self, *args):
            pass

    monkeypatch.setenv("STRESSKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("STRESSKIT_DATA", str(tmp_path / "own"))
    monkeypatch.setenv("STRESSKIT_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.pages, server.cut = [], {}, False
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()
