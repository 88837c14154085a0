package dev.holdfast.codec.packet;

import dev.holdfast.codec.address.IpAddress;

/** Ethernet types. */
public final class EtherType {
  public static final int IPV4 = 0x0800;
  public static final int ARP = 0x0806;
  public static final int VLAN = 0x8100;
  public static final int IPV6 = 0x86dd;
  public static final int MPLS = 0x8847;
  public static final int SERVICE_VLAN = 0x88a8;
  public static final int LLDP = 0x88cc;

  private EtherType() {}

  public static int of(IpAddress address) {
    return address.isV6() ? IPV6 : IPV4;
  }
}
