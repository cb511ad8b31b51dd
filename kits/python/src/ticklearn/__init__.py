"""Learns and verifies the timing behaviour of a class, by running the ticklearn binary on it."""

from .errors import Error, TimingError
from .model import Answer, Model, ask
from .server import Server, serve
from .sessions import learn, verify

__all__ = ["Answer", "Error", "Model", "Server", "TimingError", "ask", "learn", "serve", "verify"]
