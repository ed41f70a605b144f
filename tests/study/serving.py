"""Run a real `cstm start` on the loopback address, apart from the user's Jupyter settings."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

import psutil

PATIENCE = 240  # seconds; only a failing test waits this long


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    def __init__(self, process, home):
        self.process, self.home = process, home
        self.info = wait_for(self._announcement, "JupyterLab to start")
        self.url = f"http://127.0.0.1:{self.info['port']}"
        wait_for(self._listening, "JupyterLab to listen")

    @property
    def output(self):
        return (self.home / "output.txt").read_text(encoding="utf-8", errors="replace")

    def request(self, path, *, body=None, token=True):
        headers = {"Authorization": f"token {self.info['token']}"} if token else {}
        data = None if body is None else json.dumps(body).encode()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        request = urllib.request.Request(self.url + path, data, headers)
        with direct.open(request, timeout=PATIENCE) as response:
            return json.load(response)

    def press_ctrl_c(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE)

    def _announcement(self):
        assert self.process.poll() is None, self.output
        for path in self.home.glob("runtime/jpserver-*.json"):
            with suppress(ValueError):  # still being written
                return json.loads(path.read_bytes())

    def _listening(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.info["port"])):
            return True


@contextmanager
def serving(home, *arguments, command=(sys.executable, "-m", "cstm_teach", "start"), **variables):
    home.mkdir(exist_ok=True)
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTER_PORT": str(free_port()),
        "IPYTHONDIR": str(home / "ipython"),
        "PYTHONIOENCODING": "utf-8",
        **variables,
    }
    with (home / "output.txt").open("wb") as output:
        process = psutil.Popen(
            [*command, "--no-browser", *map(str, arguments)],
            cwd=home,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        yield Server(process, home)
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
