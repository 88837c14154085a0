"""What FORTIFY's tests, demo and experiments share."""

import re
from typing import Any

from holdfast_lab.daemon import Daemon
from holdfast_lab.network import OVSDB, Network
from holdfast_lab.topology import Link
from holdfast_lab.waiting import wait_until

# The network of the paper's Figure 5. Hosts are on port 1, and the link s5-s4 is on port 2.
FIGURE_5 = "h5-s5 h4-s4 s5-s4 s5-s2 s2-s1 s1-s4 s5-s3 s3-s2 s2-s4"


def config(settings: str = "", ovsdb: bool = False) -> str:
    """A configuration in which FORTIFY, with these settings, protects the forwarding app."""
    database = f'ovsdb: {{connect: ["{OVSDB}"]}}\n' if ovsdb else ""
    return f"{database}apps: {{forwarding: {{}}, fortify: {{{settings}}}}}\n"


def coverage(daemon: Daemon) -> Any:
    """What FORTIFY reports about itself."""
    return daemon.get("apps/fortify")


def link_coverage(daemon: Daemon, link: Link) -> Any:
    """What FORTIFY reports about one link."""
    ends = sorted(f"{end.node}:{end.number}" for end in link.ends)
    return next(each for each in coverage(daemon)["links"]
                if sorted(each["link"].split("-")) == ends)


def wait_live(network: Network) -> None:
    """Waits until failover groups take every port for live, as they do soon after a repair."""
    def all_live() -> bool:
        return all("LIVE" in state for switch in network.switches.values() for state in re.findall(
            r"^ \d+\(.*\n.*\n *state:(.*)", switch.ofctl("dump-ports-desc"), re.MULTILINE))

    wait_until(all_live, "every port to be live")


def wait_for_bfd(daemon: Daemon) -> None:
    wait_until(lambda: {link["bfd"] for link in coverage(daemon).get("links", [])} == {True},
               "BFD to be up on every link")
