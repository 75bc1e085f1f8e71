"""A time-stamp authority on loopback: `openssl ts`, under a made-up root."""

import contextlib
import http.server
import subprocess
import threading
from pathlib import Path

from tests.support import program

CONFIG = """
[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign
[signer]
extendedKeyUsage = critical, timeStamping
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256, sha512
ess_cert_id_alg = sha256
"""


def _openssl(folder, line, given=None):
    command = [program("openssl"), *line.split()]
    return subprocess.run(command, cwd=folder, input=given, capture_output=True, check=True).stdout


def make(folder, key="ec -pkeyopt ec_paramgen_curve:P-256"):
    """Returns the root's certificate."""
    Path(folder).mkdir()
    Path(folder, "openssl.cnf").write_text(CONFIG)
    Path(folder, "serial").write_text("01\n")
    new = f"req -config openssl.cnf -x509 -newkey {key} -nodes -days 2"
    _openssl(
        folder, f"{new} -extensions root -subj /CN=Made-up-root -keyout root.key -out root.pem"
    )
    signed = "-CA root.pem -CAkey root.key -keyout tsa.key -out tsa.pem"
    _openssl(folder, f"{new} -extensions signer -subj /CN=Made-up-authority {signed}")
    return Path(folder, "root.pem")


@contextlib.contextmanager
def answering(folder, change=lambda reply: reply, change_query=lambda query: query):
    class Authority(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            query = change_query(self.rfile.read(int(self.headers["Content-Length"])))
            Path(folder, "query").write_bytes(query)
            reply = change(_openssl(folder, "ts -reply -config openssl.cnf -queryfile query"))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Authority) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
