"""The Holdfast daemon, driven from outside as an operator would."""

import json
import os
import signal
import tempfile
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any, Mapping, Optional

from holdfast_lab.commands import PROJECT, LabError, run
from holdfast_lab.network import Network
from holdfast_lab.process import Process
from holdfast_lab.topology import Port
from holdfast_lab.waiting import TIMEOUT, wait_equal, wait_until

HOLDFAST = PROJECT / "bin" / "holdfast"
FORWARDING = "apps: {forwarding: {}}\n"
API = "127.0.0.1:8080"

_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Daemon(Process):
    def __init__(self, config: str = FORWARDING, api: str = API,
                 env: Optional[Mapping[str, str]] = None) -> None:
        """Launches it and does not wait. `api` is where `config` makes the HTTP API listen."""
        self.api = api
        self.config_file = Path(tempfile.mkdtemp()) / "holdfast.yaml"
        self.write_config(config)
        super().__init__([HOLDFAST, "run", "--config", self.config_file], env)

    def wait_listening(self) -> None:
        self.wait_log("Listening for switches on")

    def restart(self) -> None:
        """Kills it if it is running, launches it, and waits until it listens."""
        self.kill()
        self.launch()
        self.wait_listening()

    def write_config(self, config: str) -> None:
        """Replaces the file in one step, as editors do. The daemon notices by itself."""
        draft = self.config_file.with_suffix(".new")
        draft.write_text(config)
        os.replace(draft, self.config_file)

    def reload(self, config: str) -> int:
        """Replaces the file and sends SIGHUP. Returns the log position, for `wait_log`."""
        position = len(self.log)
        self.write_config(config)
        self.send_signal(signal.SIGHUP)
        return position

    def get_text(self, path: str) -> str:
        """The body of `GET path`. Waits for the API, which starts after the switch listener."""
        def answer() -> Optional[list[str]]:
            if not self.running:
                raise self._ended()
            try:
                with _HTTP.open(f"http://{self.api}{path}", timeout=TIMEOUT) as response:
                    return [response.read().decode()]
            except urllib.error.HTTPError as error:
                raise LabError(f"GET {path} gave {error.code}: {error.read().decode()}") from None
            except OSError:
                return None

        return wait_until(answer, f"the API on {self.api}")[0]

    def get(self, resource: str) -> Any:
        """The JSON of `/api/v1/RESOURCE`, or of an absolute path."""
        path = resource if resource.startswith("/") else f"/api/v1/{resource}"
        return json.loads(self.get_text(path))

    def request(self, method: str, resource: str, body: Any = None) -> Any:
        """Sends JSON to `/api/v1/RESOURCE`, once the API is up, and gives the answer."""
        self.get_text("/api/v1/apps")
        return request(self.api, method, resource, body)

    def metric(self, series: str) -> float:
        """The value of one series of `/metrics`, named with its labels."""
        for line in self.get_text("/metrics").splitlines():
            if line.startswith(f"{series} "):
                return float(line.split()[-1])
        raise LabError(f"There is no metric {series}")

    def switches(self) -> list[str]:
        """The switches that are connected and whose rules are in order, as sN."""
        return sorted(_name(switch["id"]) for switch in self.get("switches")
                      if switch["connected"] and switch["synchronized"])

    def port(self, port: Port) -> Any:
        """What the API says of one port, or None."""
        return next((each for switch in self.get("switches") if _name(switch["id"]) == port.node
                     for each in switch["ports"] if each["number"] == port.number), None)

    def links(self) -> list[list[Port]]:
        return sorted(sorted([_port(link["a"]), _port(link["b"])]) for link in self.get("links"))

    def hosts(self) -> dict[str, Port]:
        """Where the daemon has each MAC address."""
        return {host["mac"]: _port(host) for host in self.get("hosts")}

    def wait_settled(self, timeout: float = TIMEOUT) -> None:
        """Waits until every port is classified, the apps are idle and all rules are confirmed."""
        wait_until(lambda: bool(self.get("status")["settled"]), "the daemon to settle", timeout)

    def wait_discovered(self, network: Network, timeout: float = TIMEOUT) -> None:
        """Waits until it sees just the switches and links that work now, and has settled."""
        switches = sorted(switch.name for switch in network.working_switches())
        links = sorted(sorted(link.ends) for link in network.working_links())
        wait_equal(self.switches, switches, "the daemon's switches", timeout)
        wait_equal(self.links, links, "the daemon's links", timeout)
        self.wait_settled(timeout)
        # A barrier confirms the tables, but packets follow the cache until it has been checked.
        run("ovs-appctl", "revalidator/wait", check=False)

    def learn_hosts(self, network: Network) -> None:
        """Has each host announce itself, and waits until the rules for all are in place."""
        def all_known() -> bool:
            known = {(each["mac"], _port(each), address) for each in self.get("hosts")
                     for address in each["addresses"]}
            missing = [host for name, host in network.hosts.items()
                       if (host.mac, network.attachment(name), host.ip) not in known]
            for host in missing:
                host.announce()
            return not missing

        wait_until(all_known, "the daemon to learn every host")
        self.wait_settled()


def request(api: str, method: str, resource: str, body: Any = None) -> Any:
    prepared = urllib.request.Request(
        f"http://{api}/api/v1/{resource}", None if body is None else json.dumps(body).encode(),
        {"Content-Type": "application/json"}, method=method)
    try:
        with _HTTP.open(prepared, timeout=TIMEOUT) as response:
            return json.load(response)
    except urllib.error.HTTPError as error:
        raise LabError(f"{method} {resource} gave {error.code}: {error.read().decode()}") from None


def _name(datapath_id: str) -> str:
    return f"s{int(datapath_id.replace(':', ''), 16)}"


def _port(place: Mapping[str, Any]) -> Port:
    return Port(_name(place["switch"]), place["port"])
