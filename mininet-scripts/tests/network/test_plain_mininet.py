"""The lab's shapes and the verifier's files under Mininet's own command."""

import sys

import pytest

from holdfast_lab import ovs, run
from holdfast_lab.commands import PROJECT

# On any error mn would clean up, which kills processes by name.
MN = ("import mininet.clean, runpy; mininet.clean.cleanup = lambda: None; "
      "runpy.run_path('/usr/bin/mn', run_name='__main__')")
TRIANGLE = """graph [ node [ id 7 ] node [ id 8 ] node [ id 9 ]
  edge [ source 7 target 8 ] edge [ source 8 target 9 ] edge [ source 9 target 7 ] ]"""


@pytest.mark.parametrize("topology", ["ring,3", "file,{}"])
def test_hosts_reach_each_other(lab, tmp_path, topology):
    file = tmp_path / "triangle.gml"
    file.write_text(TRIANGLE)
    lab.daemon()
    output = run(sys.executable, "-c", MN, "--custom", PROJECT / "mininet-scripts/topologies.py",
                 "--topo", topology.format(file), "--controller", "remote,ip=127.0.0.1,port=6653",
                 "--switch", f"ovs,datapath={ovs.datapath()}",
                 stdin=f"sh ovs-vsctl list-ports s1\nh1 ping -c 1 -w 60 h3 >{tmp_path}/ping\n"
                       f"sh cat {tmp_path}/ping\nexit\n", timeout=120)
    assert "s1-eth1\ns1-eth2\ns1-eth3\n" in output
    assert "bytes from 10.0.0.3" in output
