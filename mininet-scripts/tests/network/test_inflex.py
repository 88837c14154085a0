"""INFLEX on real switches: the edge pipeline with datagrams, and the agent with real TCP."""

import contextlib
import socket
import subprocess

import pytest

from holdfast_lab import Capture, Cgroup, Probe, Transfer, wait_equal, wait_until
from holdfast_lab.daemon import HOLDFAST
from holdfast_lab.inflex import BORDER, EDGE, PLANES, FourPlanes, Header, black_hole, dscp, headers

both_families = pytest.mark.parametrize("ipv6", [False, True], ids=["ipv4", "ipv6"])
EXPEDITED = 46
BANNED, OFF_2_AND_3, UNMARKED = 7001, 7002, 7003
POLICY = f"""policy: {{
    outbound: [{{match: "udp,tp_dst={BANNED}"}}, {{match: "udp6,tp_dst={BANNED}"}},
               {{match: "udp,tp_dst={OFF_2_AND_3}", planes: [2, 3]}}],
    inbound: ["udp,tp_dst={UNMARKED}", "udp6,tp_dst={UNMARKED}"]}}"""


@pytest.fixture(scope="module")
def site(module_lab):
    """Besides the paper's hosts, h4 is a server on s6, and h5 stands for a second border router."""
    site = FourPlanes(module_lab, mbps=50, queue=100, extra=[f"h4-{BORDER}", "h5-s3"])
    for host in site.network.hosts.values():
        host.run("sysctl", "net.ipv4.tcp_ecn=1")
    site.reload(site.config(POLICY))
    assert site.network.unreachable() == site.network.unreachable(ipv6=True) == []
    return site


@pytest.fixture
def client(site):
    return site.clients[0]


@pytest.fixture
def reconfigure(site):
    yield lambda settings: site.reload(site.config(settings))
    site.reload(site.config(POLICY))


def state(site):
    return site.daemon.get("apps/inflex")


def requests(site):
    return sum(state(site)["requests"].values())


def passing_rules(site):
    return [flow for flow in site.network.switches[EDGE].flows() if "hard_timeout" in flow]


def send(source, address, mark, ecn=0, port=7000, payload=b"datagram"):
    ipv6 = ":" in address
    with source.socket(socket.AF_INET6 if ipv6 else socket.AF_INET) as sender:
        option = ((socket.IPPROTO_IPV6, socket.IPV6_TCLASS) if ipv6
                  else (socket.IPPROTO_IP, socket.IP_TOS))
        sender.setsockopt(*option, mark << 2 | ecn)
        sender.sendto(payload, (address, port))


def arrives_as(source, destination, mark, ecn=0, port=7000, ipv6=False):
    """Sends one datagram, and returns the DSCP and ECN with which a socket receives it."""
    with destination.socket(socket.AF_INET6 if ipv6 else socket.AF_INET) as receiver:
        option = ((socket.IPPROTO_IPV6, socket.IPV6_RECVTCLASS) if ipv6
                  else (socket.IPPROTO_IP, socket.IP_RECVTOS))
        receiver.setsockopt(*option, 1)
        receiver.settimeout(45)
        receiver.bind(("", port))
        send(source, destination.address(ipv6), mark, ecn, port)
        return divmod(receiver.recvmsg(64, 64)[1][0][2][0], 4)


def path(source, destination, mark, **options):
    with Probe(source, destination, rate=200, tos=mark << 2, **options) as probe:
        return tuple(probe.path())


@contextlib.contextmanager
def failing(site, planes):
    with contextlib.ExitStack() as faults:
        for plane in planes:
            faults.enter_context(site.fail(plane))
        yield


def timeouts(host):
    """The most retransmission timeouts in a row that any of the host's connections has had."""
    table = host.run("cat", "/proc/net/tcp", "/proc/net/tcp6").splitlines()
    return max(int(row.split()[6], 16) for row in table if "local_address" not in row)


def test_planes_are_disjoint_and_plane_0_carries_legacy_traffic(site, client):
    paths = [path(site.server, client, dscp(plane)) for plane in range(PLANES)]
    assert sorted(paths) == [(EDGE, f"s{middle}", BORDER) for middle in range(2, 6)]
    assert path(site.server, client, 0) == path(site.server, client, EXPEDITED) == paths[0]


@both_families
def test_marks_are_set_and_erased_without_touching_ecn(site, client, ipv6):
    for ecn in range(4):
        assert arrives_as(client, site.server, 0, ecn, ipv6=ipv6) == (dscp(0), ecn)
        assert arrives_as(site.server, client, dscp(2), ecn, ipv6=ipv6) == (0, ecn)
        assert arrives_as(site.server, client, dscp(2, echo=True), ecn, ipv6=ipv6) == (0, ecn)
    assert arrives_as(site.server, client, EXPEDITED, ipv6=ipv6) == (EXPEDITED, 0)


@both_families
def test_marks_from_outside_are_not_trusted(site, client, ipv6):
    before = requests(site)
    forged = dscp(3, echo=True)
    assert arrives_as(client, site.server, forged, ipv6=ipv6) == (dscp(0), 0)
    assert arrives_as(client, site.server, forged, port=UNMARKED, ipv6=ipv6) == (0, 0)
    assert path(client, site.server, dscp(3), ipv6=ipv6) == path(client, site.server, 0, ipv6=ipv6)
    assert requests(site) == before


@both_families
def test_policy_drops_outbound_and_makes_inbound_legacy(site, client, ipv6):
    with Probe(site.server, client, port=BANNED, tos=dscp(1) << 2, ipv6=ipv6) as banned:
        banned.wait_dead(100)
        assert banned.arrivals == []
    assert arrives_as(site.server, client, 0, port=BANNED, ipv6=ipv6) == (0, 0)
    assert arrives_as(client, site.server, EXPEDITED, 1, UNMARKED, ipv6) == (EXPEDITED, 1)


def test_a_request_gets_only_a_plane_that_policy_allows(site, client):
    allowed = path(site.server, client, dscp(1))
    assert path(site.server, client, dscp(0, echo=True), port=OFF_2_AND_3) == allowed


@both_families
@pytest.mark.parametrize("direction", ["download", "upload"])
def test_tcp_outlives_a_failure_that_stalls_a_legacy_server(site, client, direction, ipv6):
    begin = getattr(site, direction)
    sender = site.legacy_server if direction == "download" else client
    with begin(site.server, client, ipv6) as ours, begin(site.legacy_server, client, ipv6) as plain:
        ours.wait_for(100_000)
        plain.wait_for(100_000)
        dead = {0, site.plane_to(client)}  # On a busy machine a timeout may have moved it already.
        with failing(site, dead):
            wait_until(lambda: site.plane_to(client) not in dead, "another plane")
            wait_until(lambda: timeouts(sender) >= 2, "the legacy transfer to time out twice")
            stuck_at = plain.received
            wait_equal(lambda: passing_rules(site), [], "the request's rules to expire")
            ours.wait_for(100_000)
            assert plain.received == stuck_at
            assert site.plane_to(client) not in dead
            assert len(site.daemon.links()) == 2 * PLANES
            if direction == "download":
                with client.capture() as capture:
                    ours.wait_for(100_000)
                    assert Header(client.address(ipv6), dscp=0, ecn=2) in headers(capture, client)


def test_tcp_finds_the_one_plane_that_works(site, client, reconfigure):
    reconfigure("")
    with site.download(site.server, client) as download:
        download.wait_for(100_000)
        with failing(site, (3, 1, 0)):
            wait_until(lambda: site.plane_to(client) == 2, "plane 2")
            download.wait_for(100_000)


@pytest.mark.parametrize("selector", ["healthy", "weighted"])
def test_only_the_healthy_selector_shuns_a_plane_that_flows_left(site, client, reconfigure,
                                                                 selector):
    reconfigure(f"selector: {selector}")
    left = site.network.link(EDGE, path(site.server, client, dscp(3))[1]).far_port(EDGE)
    with client.capture() as arrived, Capture(left.interface) as on_plane_3:
        for port, plane in enumerate([3] * 4 + [0] * 80, start=8000):
            send(site.server, client.ip, dscp(plane, echo=True), port=port, payload=b"request")
        wait_until(lambda: len(arrived.frames(b"request")) == 84, "every request to be forwarded")
        assert (len(on_plane_3.frames(b"request")) < 5) == (selector == "healthy")


def test_two_agents_repair_both_directions(site):
    peer = site.network.hosts["h4"]
    site.agent("attach", peer)
    back = next(hop for hop in path(peer, site.server, 0) if hop not in (EDGE, BORDER))
    with Transfer(site.server, peer, mbps=20, source_cgroup=site.cgroup,
                  destination_cgroup=Cgroup.create(peer.name)) as transfer:
        transfer.wait_for(100_000)
        with black_hole(site.network.link(BORDER, back).port(BORDER)), site.fail(0):
            transfer.wait_for(1_000_000)


def test_a_handshake_makes_no_request(site, client):
    before = requests(site)
    with site.cgroup.entered():
        caller = site.server.socket(kind=socket.SOCK_STREAM)
    with caller, site.fail(0), Capture(f"{EDGE}-eth1") as capture:
        caller.setblocking(False)
        caller.connect_ex((client.ip, 7000))
        wait_until(lambda: len(headers(capture, client)) >= 2, "the SYN to be sent again")
        assert {header.dscp for header in headers(capture, client)} == {0}
    assert requests(site) == before


@contextlib.contextmanager
def connection(site, client):
    with site.cgroup.entered():
        ours = site.server.socket(kind=socket.SOCK_STREAM)
    with ours, client.socket(kind=socket.SOCK_STREAM) as listener:
        listener.listen()
        ours.connect((client.ip, listener.getsockname()[1]))
        with listener.accept()[0] as theirs:
            theirs.settimeout(45)
            yield ours, theirs


def test_an_answer_that_was_closed_unsent_still_arrives(site, client):
    with connection(site, client) as (ours, theirs), site.fail(0):
        ours.sendall(b"last words")
        ours.close()
        assert theirs.recv(100) == b"last words"


def test_an_application_keeps_a_dscp_of_its_own(site, client):
    with connection(site, client) as (ours, theirs), client.capture() as capture:
        ours.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, EXPEDITED << 2)
        ours.sendall(b"urgent")
        theirs.recv(100)
        assert Header.of(capture.frames(b"urgent")[0]).dscp == EXPEDITED


def test_a_flood_of_requests_gets_rules_for_a_prefix(site, client, reconfigure):
    reconfigure("flood-threshold: 5")
    with client.capture() as capture:
        for port in range(8000, 8100):
            send(site.server, client.ip, dscp(0, echo=True), port=port, payload=b"flood")
        wait_until(lambda: len(capture.frames(b"flood")) == 100, "every request to be forwarded")
    counts = state(site)["requests"]
    assert counts["prefix"] >= 1 and counts["flow"] < 50
    wait_equal(lambda: passing_rules(site), [], "the rules to expire")


def test_routes_choose_the_egress_and_prefixes_limit_the_planes(site, client, reconfigure):
    router, inside = site.network.hosts["h5"], site.network.hosts["h4"]
    egress = site.network.attachment("h5")
    reconfigure(f"""prefixes: ["10.9.0.0/16"], routes: [
        {{plane: 5, prefix: "{client.ip}", egress: "{BORDER}:1", via: [s5]}},
        {{plane: 6, prefix: "{client.ip}", egress: "s3:{egress.number}", via: [s4, {BORDER}],
          next-hop: "{router.mac}"}}]""")
    assert path(site.server, client, dscp(5)) == (EDGE, "s5", BORDER)
    with router.capture() as capture, Capture() as fabric:
        send(site.server, client.ip, dscp(6), payload=b"detour")
        frame = wait_until(lambda: capture.frames(b"detour"), "the packet at the other egress")[0]
        crossed = [seen.interface[:2] for seen in fabric.sightings() if b"detour" in seen.frame]
    assert (frame[:6].hex(":"), Header.of(frame).dscp) == (router.mac, 0)
    assert crossed == [EDGE, "s4", BORDER, "s3"]
    assert len({path(site.server, inside, dscp(plane)) for plane in range(PLANES)}) == 1


def test_planes_work_beside_forwarding_and_fortify(site, client, reconfigure):
    site.reload(site.config() + "  forwarding: {}\n  fortify: {}\n")
    assert len({path(site.server, client, dscp(plane)) for plane in range(PLANES)}) == PLANES
    with Probe(site.server, client, tos=dscp(1) << 2) as probe:
        with site.network.cut(EDGE, probe.path()[1]):
            probe.wait_for(50)
    site.daemon.wait_discovered(site.network)


def test_the_agent_says_what_is_missing(site):
    command = site.server.command(HOLDFAST, "agent", "attach", "inflex", "--cgroup",
                                  site.cgroup.path)
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 2 and "--port" in result.stderr


def test_removing_the_agent_restores_plain_behaviour(site, client):
    with site.download(site.server, client) as download:
        download.wait_for(100_000)
        with site.fail(0):
            wait_until(lambda: site.plane_to(client) != 0, "another plane")
        wait_equal(lambda: passing_rules(site), [], "the request's rules to expire")
        site.agent("remove")
        try:
            download.wait_for(100_000)
            assert site.next_sent(client).dscp == 0
            before = requests(site)
            with site.fail(0):
                wait_until(lambda: timeouts(site.server) >= 2, "two timeouts in a row")
            assert requests(site) == before
        finally:
            site.agent("attach")
