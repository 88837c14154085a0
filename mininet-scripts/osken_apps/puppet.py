"""Sends the switches what a test tells it to, and says how os-ken read what came back."""

import binascii
import json
import os
from typing import Any

from os_ken.controller import ofp_event
from os_ken.controller.handler import DEAD_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub

from osken_apps import base

_HEARD = [getattr(ofp_event, name) for name in dir(ofp_event)
          if name.startswith("EventOFP") and "Echo" not in name and name.endswith(
              ("Reply", "ErrorMsg", "PacketIn", "FlowRemoved", "PortStatus", "SwitchFeatures"))]
_LAST_XID = 0x7E57

# Without this name os-ken 2.5 drops the connection on any OpenFlow 1.0 error.
base.ofp.OFPET_EXPERIMENTER = 0xFFFF


class Puppet(base.App):
    """Takes a line of JSON, {"switch": N, "send": [HEX...]}, and answers after a barrier."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.switches: dict[int, Any] = {}
        self.heard: dict[int, list[Any]] = {}
        self.confirmed = hub.Event()
        address = ("127.0.0.1", int(os.environ["COMMAND_PORT"]))
        self.threads.append(hub.spawn(hub.StreamServer(address, self.serve).serve_forever))

    @set_ev_cls(ofp_event.EventOFPStateChange,  # type: ignore[misc]
                [MAIN_DISPATCHER, DEAD_DISPATCHER])
    def state_changed(self, news: Any) -> None:
        if news.state == MAIN_DISPATCHER:
            self.switches[news.datapath.id] = news.datapath
            self.heard[news.datapath.id] = []
            base.say(f"connected s{news.datapath.id}")
        elif self.switches.get(news.datapath.id) is news.datapath:
            del self.switches[news.datapath.id]
            base.say(f"disconnected s{news.datapath.id}")

    @set_ev_cls(_HEARD, MAIN_DISPATCHER)  # type: ignore[misc]
    def message_came(self, news: Any) -> None:
        message = news.msg
        if message.xid == _LAST_XID:
            self.confirmed.set()
            return
        (kind, fields), = message.to_jsondict(encode_string=binascii.hexlify).items()
        self.heard[message.datapath.id].append({**fields, "kind": kind, "xid": message.xid})

    def serve(self, connection: Any, _: Any) -> None:
        with connection, connection.makefile("rw") as stream:
            command = json.loads(stream.readline())
            switch = self.switches.get(command["switch"])
            heard = None
            if switch:
                for message in command["send"]:
                    switch.send(bytes.fromhex(message))
                barrier = base.parser.OFPBarrierRequest(switch)
                barrier.set_xid(_LAST_XID)
                self.confirmed.clear()
                switch.send_msg(barrier)
                if self.confirmed.wait(30):
                    heard, self.heard[switch.id] = self.heard[switch.id], []
            stream.write(json.dumps(heard, default=bytearray.hex))
