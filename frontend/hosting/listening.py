"""The port that the web processes share."""

import argparse
import errno
import socket

from workers.issues import Refusal

_BACKLOG = 2048


def add_address(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: this machine only)"
    )
    parser.add_argument(
        "--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes any free port"
    )


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise Refusal("bad-port", f"There is no port {port}. Give --port a number up to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is already in use. Stop what uses it, or choose another --port."
        elif error.errno == errno.EACCES:
            message = f"This account may not use port {port}. Choose a --port above 1023."
        else:
            message = f"{host} is not an address of this machine. Correct --host."
        raise Refusal("cannot-listen", message) from error


def url_of(listener: socket.socket, host: str) -> str:
    if host in ("0.0.0.0", "::", ""):
        host = socket.gethostname()
    return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
