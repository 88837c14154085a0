"""Breaks links, switches, the daemon and its configuration at random, and checks each step."""

import argparse
import collections
import random
import time
from statistics import median
from typing import Callable

from holdfast_lab import Daemon, Lab, LabError, Network
from holdfast_lab.experiments._soak_checks import GOLD_PORT, SILVER_PORT, Checks, Resources
from holdfast_lab.faults import Fault
from holdfast_lab.output import detail, plot, result_file, step, table

MAX_FAULTS = 4
MAX_GROWTH = Resources(heap_mb=3, direct_mb=4, threads=3)
SETTINGS = """
network: {probe-interval: 250ms, link-timeout: 1500ms, audit-interval: 1s, flap-hold: 0s}
apps:
"""
# Only one app can take the traffic that no other claims.
ROUTERS = ["forwarding: {}", "forwarding: {proactive-limit: 0}", "spray: {}", "inflex: {}"]
OTHERS = [
    "fortify: {}",
    f"classrecovery: {{classes: {{gold: ['udp,tp_dst={GOLD_PORT}'], "
    f"silver: ['udp,tp_dst={SILVER_PORT}'], bronze: []}}, idle-timeout: 4s, poll-period: 1s}}",
    "spider: {demands: [{from: '00:00:00:00:00:01', to: '00:00:00:00:00:05'}]}",
]


def config(apps: list[str]) -> str:
    return SETTINGS + "".join(f"  {app}\n" for app in apps)


EVERYTHING = config([ROUTERS[0], *OTHERS])


class Mischief:
    """Each method takes one step, and says what it was."""

    def __init__(self, network: Network, daemon: Daemon, seed: int) -> None:
        self.network, self.daemon = network, daemon
        self.random = random.Random(seed)
        self.faults: list[tuple[str, Fault]] = []

    def choose(self, may_restart: bool) -> Callable[[], str]:
        steps = [self.reconfigure, self.reconfigure, self.restart_switch, self.delete_rules]
        if len(self.faults) < MAX_FAULTS and self.network.working_links():
            steps += [self.cut, self.cut, self.silence, self.fail_switch]
        steps += [self.mend] * 2 * len(self.faults) + [self.restart_daemon] * 2 * may_restart
        return self.random.choice(steps)

    def _keep(self, name: str, fault: Fault) -> str:
        self.faults.append((name, fault))
        return name

    def _switch(self) -> str:
        return self.random.choice(self.network.working_switches()).name

    def cut(self) -> str:
        link = self.random.choice(self.network.working_links())
        return self._keep(f"cut {link.a}-{link.b}", self.network.cut(link))

    def silence(self) -> str:
        link = self.random.choice(self.network.working_links())
        return self._keep(f"silence {link.a}-{link.b}", self.network.silence(link))

    def fail_switch(self) -> str:
        name = self._switch()
        return self._keep(f"switch off {name}", self.network.fail_switch(name))

    def mend(self) -> str:
        name, fault = self.faults.pop(self.random.randrange(len(self.faults)))
        fault.undo()
        return f"undo '{name}'"

    def restart_switch(self) -> str:
        name = self._switch()
        position = len(self.daemon.log)
        self.network.restart_switch(name)
        self.daemon.wait_log(f"Switch {name} .* connected", since=position)
        return f"restart {name}"

    def delete_rules(self) -> str:
        name = self._switch()
        self.network.switches[name].ofctl("del-flows", "table=7")
        return f"delete rules of {name}"

    def restart_daemon(self) -> str:
        self.daemon.restart()
        return "kill and start the daemon"

    def reconfigure(self) -> str:
        apps = [self.random.choice(ROUTERS), *(a for a in OTHERS if self.random.random() < 0.8)]
        self.load(config(apps))
        return "run " + ", ".join(app.partition(":")[0] for app in apps)

    def load(self, text: str) -> None:
        self.daemon.write_config(text)
        self.daemon.request("POST", "reload")

    def undo_all(self) -> None:
        while self.faults:
            self.mend()
        self.load(EVERYTHING)


def take_step(mischief: Mischief, checks: Checks, may_restart: bool) -> str:
    """Audits must find nothing to put right, unless rules were deleted behind the daemon's back."""
    action = mischief.choose(may_restart)
    before = mischief.daemon.metric("holdfast_audit_repairs_sum")
    what = action()
    detail(what)
    mischief.daemon.wait_discovered(mischief.network)
    checks.reachability()
    repairs = checks.repairs() - (0 if action == mischief.restart_daemon else before)
    if (repairs > 0) != (action == mischief.delete_rules):
        raise LabError(f"After '{what}' the audits made {repairs:g} repairs")
    checks.no_errors()
    return action.__name__


def soak(mischief: Mischief, checks: Checks, minutes: float) -> None:
    """The daemon is killed in the first quarter only: a leak shows in one that lives on."""
    started, steps, samples = time.monotonic(), collections.Counter[str](), []
    for tenth in range(1, 11):
        while (elapsed := (time.monotonic() - started) / 60) < minutes * tenth / 10:
            steps[take_step(mischief, checks, may_restart=elapsed < minutes / 4)] += 1
        mischief.undo_all()
        mischief.daemon.wait_discovered(mischief.network)
        checks.reachability()
        samples.append((elapsed, checks.resources()))
        step(f"{elapsed:.1f} minutes, {steps.total()} steps: {samples[-1][1]}")
    table(["Step", "Times"], steps.most_common())
    table(["Minute", "Heap (MB)", "Direct (MB)", "Threads"],
          [(minute, *used) for minute, used in samples], save_as="soak")
    with plot("soak", columns=3) as all_axes:
        for index, axes in enumerate(all_axes):
            axes.plot(*zip(*((minute, used[index]) for minute, used in samples)))
            axes.set(xlabel="Minute", ylabel=Resources._fields[index], ylim=(0, None))
    for index, name in enumerate(Resources._fields):
        early, late = (median(used[index] for _, used in part)
                       for part in (samples[3:6], samples[7:]))
        if late - early > MAX_GROWTH[index]:
            raise LabError(f"{name} grew from {early:.1f} to {late:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Lab() as lab:
        daemon = lab.daemon(EVERYTHING,
                            env={"HOLDFAST_JAVA_OPTS": "-XX:NativeMemoryTracking=summary"})
        network = lab.network("torus:3x3", static_arp=True)
        network.connect()
        try:
            daemon.wait_discovered(network)
            daemon.learn_hosts(network)
            soak(Mischief(network, daemon, options.seed), Checks(network, daemon), options.minutes)
        finally:
            result_file("soak.log").write_text(daemon.whole_log)
            result_file("soak-rules.txt").write_text("".join(
                f"{name} {rule}\n" for name, rules in network.flows().items() for rule in rules))
