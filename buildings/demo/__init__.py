"""A simulated portfolio. Only the `demo` command imports it, and only the demo's home installs it."""
