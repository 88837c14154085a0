"""Emulated networks of real Open vSwitch bridges, for Holdfast's tests, demos and experiments."""

from holdfast_lab.capture import Capture
from holdfast_lab.cgroup import Cgroup
from holdfast_lab.commands import LabError, run
from holdfast_lab.daemon import Daemon
from holdfast_lab.faults import Fault
from holdfast_lab.host import Host
from holdfast_lab.lab import Lab
from holdfast_lab.network import Network
from holdfast_lab.probe import Probe, ProbeReport
from holdfast_lab.process import Process
from holdfast_lab.switch import Switch
from holdfast_lab.topology import Link, Port, Topology
from holdfast_lab.transfer import Transfer, TransferReport
from holdfast_lab.waiting import wait_equal, wait_until

__all__ = [
    "Capture", "Cgroup", "Daemon", "Fault", "Host", "Lab", "LabError", "Link", "Network", "Port",
    "Probe", "ProbeReport", "Process", "Switch", "Topology", "Transfer", "TransferReport", "run",
    "wait_equal", "wait_until",
]
