"""The crawler against OpenSSL's TLS, on loopback."""

import os
import ssl
import subprocess
import tempfile
import threading
import unittest
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from test_peers import QUADMILL

CERTIFICATE = """openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test
    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"""


class Https(unittest.TestCase):
    def test_only_a_trusted_certificate_is_accepted(self):
        with tempfile.TemporaryDirectory() as name:
            scratch, tls = Path(name), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            subprocess.run(CERTIFICATE.split(), cwd=scratch, check=True, capture_output=True)
            tls.load_cert_chain(scratch / "cert.pem", scratch / "key.pem")
            (scratch / "a.ttl").write_text("<#it> <urn:p> 1 .")
            server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=name))
            server.socket = tls.wrap_socket(server.socket, server_side=True)
            threading.Thread(target=server.serve_forever, daemon=True).start()
            self.addCleanup(server.server_close)
            self.addCleanup(server.shutdown)

            seed = f"https://127.0.0.1:{server.server_port}/a.ttl"
            crawl = [QUADMILL, "crawl", seed, "--out", scratch / "crawl", "--set=crawl.allow_private=true"]
            direct = {key: value for key, value in os.environ.items() if not key.lower().endswith("_proxy")}
            refused = subprocess.run(crawl, env=direct, capture_output=True, text=True)
            self.assertEqual((refused.returncode, "certificate" in refused.stderr), (1, True), refused.stderr)
            subprocess.run(crawl, env={**direct, "SSL_CERT_FILE": str(scratch / "cert.pem")}, check=True)


if __name__ == "__main__":
    unittest.main()
