"""Breaks a path where no switch can see it, and shows a host ask for another."""
# needs: agent tools

import time

from holdfast_lab import Lab, wait_until
from holdfast_lab.inflex import EDGE, PLANES, FourPlanes
from holdfast_lab.output import detail, step

WATCH_SECONDS = 3


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast, six Open vSwitch bridges, and the agent on the server h1")
        site = FourPlanes(lab)
        client = site.clients[0]
        for plane in range(PLANES):
            detail(f"Plane {plane} leaves by {site.first_hop(plane).interface}")

        step("A plain client downloads from h1, and from h2, which has no agent")
        downloads = {"h1, INFLEX": site.download(site.server, client),
                     "h2, legacy": site.download(site.legacy_server, client)}
        for download in downloads.values():
            download.wait_for(300_000)

        for _ in range(2):
            plane = site.plane_to(client)
            step(f"Plane {plane}, which h1 is on, starts to lose every packet")
            fault = site.fail(plane)
            time.sleep(WATCH_SECONDS)
            for name, download in downloads.items():
                detail(f"{name}: {download.report(since=fault.started)}")
            detail(f"h1 asked for another plane, and is now on plane {site.plane_to(client)}")

        step("What the network knows of it")
        edge = site.network.switches[EDGE]
        wait_until(lambda: not any("hard_timeout" in flow for flow in edge.flows()),
                   "the requests' rules to expire")
        detail(f"Links that Holdfast sees up: {len(site.daemon.links())} of {2 * PLANES}")
        for suspect in site.daemon.get("apps/inflex")["suspects"][EDGE]:
            detail(f"Health of plane {suspect['plane']}, from requests: {suspect['health']:.2f}")
        detail("The requests' rules have expired: only h1 remembers its plane")

        step("Removing the network")
