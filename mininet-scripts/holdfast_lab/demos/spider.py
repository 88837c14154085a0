"""Kills the controller, fails links silently, and shows the switches reroute by themselves."""
# needs: agent

from holdfast_lab import Lab, Network, Probe, spider
from holdfast_lab.output import detail, step


def fail_and_mend(network: Network, probe: Probe, a: str, b: str) -> None:
    mark = probe.mark()
    with network.silence(a, b):
        spider.wait_route(probe, spider.DETOUR)
        probe.wait_for(500)
        detail(f"Path:    h1 > {' > '.join(spider.DETOUR)} > h2")
        detail(f"Packets: {probe.report(since=mark)}")
        step("Mending the link")
        mark = probe.mark()
    spider.wait_route(probe, spider.PRIMARY)
    detail(f"Path:    h1 > {' > '.join(spider.PRIMARY)} > h2")
    detail(f"Packets: {probe.report(since=mark)}")


def main() -> None:
    with Lab() as lab:
        step("Starting Holdfast and seven Open vSwitch bridges, with two ways from h1 to h2")
        network, daemon = lab.start(spider.TWO_WAYS, spider.config())
        probe = Probe(network.hosts["h1"], network.hosts["h2"])
        probe.wait_for(100)
        detail(f"1,000 packets a second go h1 > {' > '.join(spider.route(probe))} > h2")

        step("Before the agent: s2-s3 drops everything for 500 packets, but keeps its carrier")
        mark = probe.mark()
        with network.silence("s2", "s3"):
            probe.wait_dead(500)
        detail(f"Packets: {probe.report(since=mark)}")

        step("Attaching the heartbeat program to the switches' ports, then killing the controller")
        spider.attach_agents(network)
        daemon.wait_discovered(network)
        spider.wait_detection(daemon, "heartbeat")
        detail(daemon.log_lines("agent's heartbeats")[-1].split("Detection: ")[-1])
        daemon.kill()

        step("Local reroute: s1-s2 fails silently, and s1 has a detour of its own")
        fail_and_mend(network, probe, "s1", "s2")

        step("Remote reroute: s3-s4 fails silently, and s3 bounces packets back to s1")
        fail_and_mend(network, probe, "s3", "s4")

        step("Removing the network")
