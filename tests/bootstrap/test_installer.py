"""uv goes where the user's pip would go, and pip takes over where uv cannot."""

import os
import shutil
import sys
import threading
import venv
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.bootstrap.installer import Installer
from cstm_teach.bootstrap.pip_settings import read_settings, uv_options, uv_variables
from tests.bootstrap.tiny_wheels import write_wheel


@pytest.fixture
def index(tmp_path):
    """A package index on the loopback address. It also answers as a proxy for itself."""
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            requests.append((self.headers["User-Agent"].partition("/")[0], self.path))
            self.path = urlsplit(self.path).path
            return super().send_head()

        def log_message(self, *_):
            pass

    write_wheel(tmp_path / "index/library", "library")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Handler, directory=tmp_path / "index")
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}", requests
        yield server
        server.shutdown()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install `library` under a pip.conf, with this Python's pip and uv."""
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("UV_DEFAULT_INDEX", (tmp_path / "not-for-pip").as_uri())
    installer = Installer(tmp_path / "environment")
    venv.create(installer.folder, symlinks=os.name != "nt")
    pip = [sys.executable, "-m", "pip", "--python", str(installer.python)]
    monkeypatch.setattr(installer, "_pip_command", lambda: pip)

    def install(settings, uv=None):
        if not (uv := uv or shutil.which("uv")):
            pytest.skip("uv is not installed")
        installer.uv = Path(uv)
        text = f"[install]\nno-cache-dir = true\nextra-index-url = {tmp_path.as_uri()}\n{settings}"
        (tmp_path / "pip.conf").write_text(text, encoding="utf-8")
        installer.install(["library"])
        assert list(installer.folder.rglob("library.py"))

    return install


def test_uv_uses_the_index_and_the_proxy_in_pips_file(install, index):
    install(f"index-url = {index.url}\nproxy = {index.url}\n")
    assert {agent for agent, _ in index.requests} == {"uv"}
    assert all(path.startswith(index.url) for _, path in index.requests)  # as a proxy is asked


def test_a_setting_that_uv_cannot_follow_leaves_the_install_to_pip(install, index):
    install(f"index-url = {index.url}\npre = true\n", uv=sys.executable)
    assert {agent for agent, _ in index.requests} == {"pip"}


def test_pip_takes_over_from_a_uv_that_cannot_run(install, index, tmp_path):
    (tmp_path / "forbidden").touch()
    install(f"index-url = {index.url}\n", uv=tmp_path / "forbidden")
    assert {agent for agent, _ in index.requests} == {"pip"}


@given(
    st.permutations(["global", "install", ":env:", "download"]),
    st.text("a=.'\"\\ \né#", min_size=1),
)
def test_variables_overrule_files_in_whatever_order_pip_lists_them(sections, text):
    lines = [f"{section}.cert={text + section!r}" for section in sections]
    assert read_settings("\n".join(lines)) == {"cert": f"{text}:env:"}
    files = [line for line in lines if not line.startswith(":env:")]
    assert read_settings("\n".join(files)) == {"cert": f"{text}install"}


def test_certificates_and_passwords_reach_uv_in_variables():
    settings = {
        "cert": "campus  ca.pem",
        "extra-index-url": "\nhttps://me:secret@a.test\nhttps://b.test",
    }
    variables = uv_variables(settings, {"REQUESTS_CA_BUNDLE": "other.pem"})
    assert variables["SSL_CERT_FILE"] == "campus  ca.pem"
    assert variables["UV_EXTRA_INDEX_URL"] == "https://me:secret@a.test https://b.test"
    assert "secret" not in str(uv_options(settings))
    assert uv_variables({}, {"REQUESTS_CA_BUNDLE": "other.pem"})["SSL_CERT_FILE"] == "other.pem"
