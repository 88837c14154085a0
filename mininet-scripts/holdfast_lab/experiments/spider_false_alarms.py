"""SPIDER: how often the agents declare a working link down under TCP load."""
# needs: agent

import argparse

from holdfast_lab import Lab, Transfer, spider
from holdfast_lab.output import step, table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=300)
    seconds = parser.parse_args().seconds
    with Lab() as lab:
        network, daemon = lab.start(spider.TWO_WAYS, spider.config())
        spider.attach_agents(network)
        spider.wait_detection(daemon, "heartbeat")
        step(f"Sending TCP at full speed over three links for {seconds} s")
        report = Transfer(network.hosts["h1"], network.hosts["h2"], seconds=seconds).wait_finished()
        agents = spider.agents().values()
    alarms = sum(agent.failures for agent in agents)
    table(["Seconds", "Mbit/s", "Heartbeat requests", "False alarms"],
          [(seconds, report.mbps, sum(agent.requests for agent in agents), alarms)],
          save_as="spider-false-alarms")
    return 1 if alarms else 0
