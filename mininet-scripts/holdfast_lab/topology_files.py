"""Topology files, read by `holdfast topology` so that the lab and the verifier cannot differ."""

import json
import subprocess
from pathlib import Path
from typing import Any, Union

from holdfast_lab import host
from holdfast_lab.commands import PROJECT, LabError
from holdfast_lab.topology import Link, Topology

UNLIMITED = 10_000_000_000  # The capacity of a link for which the file gives no rate.


def load(path: Path) -> Topology:
    """A switch becomes sN, where N is its datapath id, whatever the file calls it."""
    # With no time limit, since in a checkout this may build first.
    done = subprocess.run([PROJECT / "bin" / "holdfast", "topology", "--json", "--", path],
                          capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise LabError(done.stderr.strip())
    return from_switches(json.loads(done.stdout))


def from_switches(switches: list[Any]) -> Topology:
    """Takes what `holdfast topology --json` prints."""
    names = {switch["name"]: f"s{switch['id']}" for switch in switches}
    links: list[Union[str, Link]] = [*names.values()]
    for switch in switches:
        for port in switch["ports"]:
            near = names[switch["name"]]
            mbps = None if port["capacity"] == UNLIMITED else port["capacity"] / 1e6
            far, _, far_port = port["to"].partition(":")
            if not far_port:
                _require_usual_addresses(far, port["addresses"])
                links.append(Link(far, near, mbps, b_port=port["number"]))
            elif near < names[far]:
                links.append(Link(near, names[far], mbps, a_port=port["number"],
                                  b_port=int(far_port)))
    return Topology(links)


def _require_usual_addresses(name: str, addresses: list[str]) -> None:
    usual = [host.ipv4_address(name), host.ipv6_address(name)]
    if addresses != usual:
        raise LabError(f"In the lab {name} is always {' and '.join(usual)}: remove its 'ip'")
