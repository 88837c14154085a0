"""Times one reactive flow set-up on a real switch, with and without the relay, turn by turn."""

import socket
import time
from typing import Callable, Sequence

from holdfast_lab import Host, Lab, frames
from holdfast_lab.output import percentile, step, table
from holdfast_lab.raw_controller import PACKET_IN, RawController

# Switches that share nothing but ovs-vswitchd. s1 has its controller to itself, and s2 is relayed.
# s3's bytes pass through socat, which shows what any process in between must cost.
TOPOLOGY = "h1-s1 h2-s1 h3-s2 h4-s2 h5-s3 h6-s3"
SOCAT_PORT = 6637
ROUNDS = 5_000
WARM_UP = 250_000  # Enough for the JVM to optimise the relay.
BURST = 25
LEGS = ("Packet to packet-in", "Flow-mod and packet-out to packet", "Both")


class Path:
    """A frame goes up to the controller, which adds a rule and sends the frame on."""

    def __init__(self, controller: RawController, sender: Host, receiver: Host) -> None:
        self.controller, self.sender = controller, sender
        self.frame = frames.ethernet(receiver.mac, sender.mac, frames.EXPERIMENTAL)
        self.receiver = receiver.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.receiver.bind((receiver.interface, frames.EXPERIMENTAL))
        self.receiver.settimeout(5)
        ofp, parser = controller.ofp, controller.parser
        onward = [parser.OFPActionOutput(2)]
        controller.accept()
        if controller.version == "1.0":
            rule = controller.encode("FlowMod", parser.OFPMatch(dl_type=0x1234), actions=onward)
            controller.confirm()
        else:
            def add(actions: Sequence[object], **fields: object) -> bytes:
                apply = parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, actions)
                return controller.encode("FlowMod", instructions=[apply], **fields)

            rule = add(onward, match=parser.OFPMatch(eth_type=0x1234))
            controller.confirm(add([parser.OFPActionOutput(ofp.OFPP_CONTROLLER)], priority=0))
        packet_out = controller.encode("PacketOut", ofp.OFP_NO_BUFFER, 1, onward, self.frame)
        self.answer = rule + packet_out

    def warm_up(self) -> None:
        for _ in range(WARM_UP // BURST):
            for _ in range(BURST):
                self.sender.send_frame(self.frame)
            for _ in range(BURST):
                self.controller.expect(PACKET_IN)
            self.controller.socket.sendall(self.answer * BURST)
            for _ in range(BURST):
                self.receiver.recv(2048)

    def time_once(self) -> tuple[float, float, float]:
        """Milliseconds for each of LEGS."""
        start = time.perf_counter()
        self.sender.send_frame(self.frame)
        self.controller.expect(PACKET_IN)
        turn = time.perf_counter()
        self.controller.socket.sendall(self.answer)
        self.receiver.recv(2048)
        end = time.perf_counter()
        return (turn - start) * 1e3, (end - turn) * 1e3, (end - start) * 1e3


def compare(name: str, config: Callable[[str], str]) -> None:
    """`config` makes Holdfast's configuration from the address of the controller behind it."""
    rows = []
    for version in "1.3", "1.0":
        step(f"OpenFlow {version}")
        sides = _measure(version, config)
        for index, leg in enumerate(LEGS):
            direct, relayed, copied = ([times[index] for times in side] for side in sides)
            base = percentile(direct, 95)
            rows.append((version, leg, percentile(direct, 50), percentile(relayed, 50), base,
                         percentile(relayed, 95) - base, percentile(copied, 95) - base))
    table(["OpenFlow", "Milliseconds", "Direct p50", "Relayed p50", "Direct p95", "Added at p95",
           "Added by socat"], rows, save_as=name)


def _measure(version: str, config: Callable[[str], str]) -> list[tuple[Sequence[float], ...]]:
    direct, relayed, copied = (RawController(port, version) for port in (6633, 6634, 6636))
    with Lab() as lab:
        daemon = lab.daemon(config(relayed.address))
        network = lab.network(TOPOLOGY, ipv6=False)
        daemon.wait_settled()
        h1, h2, h3, h4, h5, h6 = network.hosts.values()
        network.switches["s2"].connect("tcp:127.0.0.1:6653")
        for name in "s1", "s3":
            network.switches[name].configure("protocols=OpenFlow10,OpenFlow13")
        busy = Path(relayed, h3, h4)
        daemon.wait_settled()
        busy.warm_up()
        # Only now, since these controllers would have left the switches' echoes unanswered.
        network.switches["s1"].connect(f"tcp:{direct.address}")
        lab.spawn("socat", f"TCP-LISTEN:{SOCAT_PORT},bind=127.0.0.1,nodelay,reuseaddr",
                  f"TCP:{copied.address},nodelay", port=SOCAT_PORT)
        network.switches["s3"].connect(f"tcp:127.0.0.1:{SOCAT_PORT}")
        paths = Path(direct, h1, h2), busy, Path(copied, h5, h6)
        rounds = [[path.time_once() for path in paths] for _ in range(2 * ROUNDS)]
    for controller in direct, relayed, copied:
        controller.close()
    return list(zip(*rounds[ROUNDS:]))
