"""A throwaway server, run from the PostgreSQL that the machine has installed."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

DEBIAN_FOLDERS = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")))  # not on its PATH
PG_CTL = shutil.which("pg_ctl", path=os.pathsep.join([*os.get_exec_path(), *DEBIAN_FOLDERS]))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server():
    """Yields the URL of an empty database."""
    # PostgreSQL refuses to run as root, and another user cannot enter pytest's own folders.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def control(*arguments):
            command = [PG_CTL, "--pgdata=data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, timeout=120)

        control("init", "--options=--username=acro --auth=trust --no-sync --no-locale -E UTF8")
        port = free_port()
        with Path(folder, "data", "postgresql.conf").open("a", encoding="utf-8") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {port}\n")
            settings.write("unix_socket_directories = ''\n")
        control("start")
        try:
            yield f"postgresql+psycopg://acro@127.0.0.1:{port}/postgres"
        finally:
            control("stop", "--mode=immediate")
