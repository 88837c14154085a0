"""Four unmodified controllers on the same traffic, with a policy change and a cut under load."""
# needs: peers

from holdfast_lab import Lab, Probe
from holdfast_lab.flowbricks import (BLOCKED_PORT, MARKED_PORT, SERVICE_ADDRESS, Service, config,
                                     deliver)
from holdfast_lab.osken import OsKen
from holdfast_lab.output import detail, step


def main() -> None:
    with Lab() as lab:
        step("Starting four os-ken controllers, none of which knows of the others")
        services = {name: Service(lab, name, version, 6640 + index) for index, (name, version)
                    in enumerate([("ac", "1.0"), ("qos", "1.3"), ("nat", "1.0")], 1)}
        router = OsKen(lab, "router", "1.3")
        controllers = {**services, "router": router}
        for name, controller in controllers.items():
            detail(f"{name:6} OpenFlow {controller.version} at {controller.address}")

        def composed(expression: str) -> str:
            return config({name: each.address for name, each in controllers.items()},
                          [("ip", expression, 100), ("", "router", 1)], protected=True)

        step("Composing them on a ring of three switches: ac >> qos | nat >> router")
        network, daemon = lab.start("ring:3", composed("ac >> qos | nat >> router"),
                                    learn_hosts=False, ipv6=False)
        router.wait_discovered(network)
        for service in services.values():
            service.wait_ready(network)
        h1, h2 = network.hosts["h1"], network.hosts["h2"]
        h1.ping(h2)
        h1.run("ip", "neighbour", "replace", SERVICE_ADDRESS, "lladdr", h2.mac, "dev", h1.interface)

        def show() -> None:
            arrived = deliver(h1, h2, MARKED_PORT, SERVICE_ADDRESS, after=BLOCKED_PORT)
            for port in MARKED_PORT, BLOCKED_PORT:
                outcome = next((f"arrives for {each.address} with DSCP {each.dscp}"
                                for each in arrived if each.port == port), "is dropped")
                detail(f"UDP to {SERVICE_ADDRESS}:{port} {outcome}")

        show()
        step("Reloading under 1,000 packets a second: nat >> router")
        probe = Probe(h1, h2)
        probe.wait_for(500)
        mark = probe.mark()
        daemon.wait_log("Reloaded", daemon.reload(composed("nat >> router")))
        daemon.wait_settled()
        probe.wait_for(500)
        detail(f"Packets: {probe.report(since=mark)}")
        show()

        step("Killing the router and cutting s1-s2; FORTIFY protects the combined rules")
        mark = probe.mark()
        router.process.kill()
        network.cut("s1", "s2")
        probe.wait_for(1000)
        detail(f"Path:    h1 > {' > '.join(probe.path())} > h2")
        detail(f"Packets: {probe.stop(since=mark)}")
        step("Removing the network")
