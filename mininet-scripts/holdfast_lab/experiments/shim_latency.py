"""The latency that FORTIFY's shim adds between a real switch and its controller."""
# needs: peers

from holdfast_lab.experiments._relay_latency import compare


def main() -> None:
    compare("shim_latency", lambda address: f"apps: {{fortify: {{controller: '{address}'}}}}")
