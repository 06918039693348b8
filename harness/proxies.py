"""nginx and PgBouncer of a test's own, on loopback, set up as the operations page says."""

import contextlib
import re
import socket
import tempfile
from pathlib import Path

import sqlalchemy as sa

from harness.scenarios import ROOT
from harness.servers import OwnServer, postgres_answers, program, unprivileged
from harness.services import eventually, free_port

PREFIX = "/cohortcast"  # of the page's set-up

_NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    {folders}
    server {{
        listen 127.0.0.1:{port};
        {location}
    }}
}}
"""


def documented(language):
    page = (ROOT / "docs" / "operations.md").read_text()
    (block,) = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    return block


class Nginx(OwnServer):
    """With `bare`, it has a `proxy_pass` and nothing else, and so speaks HTTP/1.0 to `upstream`."""

    def __init__(self, upstream, bare=False):
        self._program, self._port = program("nginx"), free_port()
        self.origin = f"http://127.0.0.1:{self._port}"
        self.url = self.origin + PREFIX
        self.folder = Path(tempfile.mkdtemp())
        location = documented("nginx").replace("http://127.0.0.1:8000", upstream)
        if bare:
            location = f"location {PREFIX}/ {{ proxy_pass {upstream}/; }}"
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
        text = _NGINX.format(folders=folders, port=self._port, location=location)
        (self.folder / "nginx.conf").write_text(text)

    def start(self):
        self.launch([self._program, "-p", self.folder, "-c", "nginx.conf", "-e", "error.log"])
        eventually(self._listens)

    def _listens(self):
        assert self.process.poll() is None, (self.folder / "error.log").read_text()
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self._port)):
            return True
        return False


class PgBouncer(OwnServer):
    """It has `size` connections to the server, so that its clients must share them."""

    def __init__(self, database_url, size=2):
        self._program, port, server = program("pgbouncer"), free_port(), sa.make_url(database_url)
        own = server.set(host="127.0.0.1", port=port, database="cohortcast")
        self.url = own.render_as_string(hide_password=False)
        self.folder = Path(tempfile.mkdtemp())
        text = documented("ini")
        for name, value in {
            "cohortcast": f"host={server.host} port={server.port} dbname={server.database}",
            "listen_port": port,
            "auth_file": "users.txt",
            "default_pool_size": size,
        }.items():
            text, count = re.subn(rf"(?m)^{name} = .*", f"{name} = {value}", text)
            assert count == 1, name
        (self.folder / "pgbouncer.ini").write_text(f"{text}unix_socket_dir =\n")
        (self.folder / "users.txt").write_text(f'"{server.username}" "{server.password}"\n')
        self._account = unprivileged(self.folder)

    def start(self):
        self.launch([self._program, "pgbouncer.ini"], **self._account)
        eventually(lambda: postgres_answers(self.url))
