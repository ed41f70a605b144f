"""Tell uv what the user has told pip. uv reads neither pip's files nor its variables."""

import ast
import os
from collections.abc import Mapping
from urllib.request import getproxies

_SECTIONS = ("global", "install", ":env:")  # each overrules those before it
_TRUE = ("1", "y", "yes", "t", "true", "on")

# Addresses may hold a password, so they go in variables, which other users cannot read.
_VARIABLES = {
    "index-url": ["UV_INDEX_URL"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "keyring-provider": ["UV_KEYRING_PROVIDER"],
}
_LISTS = ("find-links", "constraint", "only-binary", "no-binary")
_SWITCHES = ("no-index", "no-cache-dir")
_TIMEOUTS = ("timeout", "default-timeout")
# These have no bearing on what is installed, or on where it comes from.
_IGNORED = (
    "break-system-packages", "cache-dir", "compile", "config-file", "disable-pip-version-check",
    "format", "log", "no-color", "no-compile", "no-input", "no-python-version-warning",
    "no-warn-script-location", "prefer-binary", "progress-bar", "quiet", "require-virtualenv",
    "retries", "root-user-action", "user", "verbose",
)  # fmt: skip
_UV_VARIABLES_KEPT = ("UV_CACHE_DIR", "UV_LINK_MODE")


def read_settings(listing: str) -> dict[str, str]:
    """What applies to `pip install`, from the output of `pip config list`."""
    pairs = [line.partition("=") for line in listing.splitlines()]
    return {
        key.removeprefix(f"{section}."): ast.literal_eval(value)
        for section in _SECTIONS
        for key, _, value in pairs
        if key.startswith(f"{section}.") and value != "''"
    }


def only_for_pip(settings: Mapping[str, str]) -> list[str]:
    """The settings that we cannot pass on. With any of these, pip must do the install itself."""
    return sorted(settings.keys() - {*_VARIABLES, *_LISTS, *_SWITCHES, *_TIMEOUTS, *_IGNORED})


def uv_options(settings: Mapping[str, str]) -> list[str]:
    # Like pip, take the best release from all the indexes, and trust the system's certificates.
    options = ["--no-config", "--index-strategy=unsafe-best-match", "--system-certs"]
    for name in _LISTS:
        for value in map(os.path.expanduser, settings.get(name, "").split()):
            # pip passes over a folder of wheels that is not there, and uv would stop.
            if name != "find-links" or "://" in value or os.path.exists(value):
                options.append(f"--{name}={value}")
    return options + [f"--{n}" for n in _SWITCHES if settings.get(n, "").lower() in _TRUE]


def uv_variables(settings: Mapping[str, str], inherited: Mapping[str, str]) -> dict[str, str]:
    variables = {
        name: value
        for name, value in inherited.items()
        if not name.startswith("UV_") or name in _UV_VARIABLES_KEPT
    }
    for scheme, address in getproxies().items():  # on Windows and macOS, the system's own too
        if scheme in ("http", "https"):
            variables.setdefault(f"{scheme.upper()}_PROXY", address)
    bundle = inherited.get("REQUESTS_CA_BUNDLE") or inherited.get("CURL_CA_BUNDLE")
    for name, value in {"cert": bundle, **settings}.items():
        for variable in _VARIABLES.get(name, []) if value else []:
            variables[variable] = os.path.expanduser(str(value).strip().replace("\n", " "))
    for name in settings.keys() & _TIMEOUTS:
        variables["UV_HTTP_TIMEOUT"] = settings[name].partition(".")[0]
    return variables
