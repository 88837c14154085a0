package dev.holdfast.codec.match;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The header and pipeline fields, under the specification's names, followed by the Open vSwitch
 * fields that Holdfast uses. A field's prerequisites come before it.
 */
public enum Field {
  IN_PORT(0, 32, false),
  IN_PHY_PORT(1, 32, false),
  METADATA(2, 64, true),
  ETH_DST(3, 48, true),
  ETH_SRC(4, 48, true),
  ETH_TYPE(5, 16, false),
  /** Zero without a tag; otherwise the VLAN id plus {@link #VLAN_PRESENT}. */
  VLAN_VID(6, 13, true),
  VLAN_PCP(7, 3, false),
  IP_DSCP(8, 6, false),
  IP_ECN(9, 2, false),
  IP_PROTO(10, 8, false),
  IPV4_SRC(11, 32, true),
  IPV4_DST(12, 32, true),
  TCP_SRC(13, 16, true),
  TCP_DST(14, 16, true),
  UDP_SRC(15, 16, true),
  UDP_DST(16, 16, true),
  SCTP_SRC(17, 16, true),
  SCTP_DST(18, 16, true),
  ICMPV4_TYPE(19, 8, false),
  ICMPV4_CODE(20, 8, false),
  ARP_OP(21, 16, false),
  ARP_SPA(22, 32, true),
  ARP_TPA(23, 32, true),
  ARP_SHA(24, 48, true),
  ARP_THA(25, 48, true),
  IPV6_SRC(26, 128, true),
  IPV6_DST(27, 128, true),
  IPV6_FLABEL(28, 20, true),
  ICMPV6_TYPE(29, 8, false),
  ICMPV6_CODE(30, 8, false),
  IPV6_ND_TARGET(31, 128, true),
  IPV6_ND_SLL(32, 48, true),
  IPV6_ND_TLL(33, 48, true),
  MPLS_LABEL(34, 20, false),
  MPLS_TC(35, 3, false),
  MPLS_BOS(36, 1, false),
  TUNNEL_ID(38, 64, true),
  REG0(1, 0, 32),
  REG1(1, 1, 32),
  REG2(1, 2, 32),
  REG3(1, 3, 32),
  REG4(1, 4, 32),
  REG5(1, 5, 32),
  REG6(1, 6, 32),
  REG7(1, 7, 32),
  PKT_MARK(1, 33, 32);

  /** The bit of {@link #VLAN_VID} that says that the packet has a tag. */
  public static final int VLAN_PRESENT = 0x1000;

  private static final Map<Integer, Field> BY_CODE = new HashMap<>();

  static {
    for (Field field : values()) {
      BY_CODE.put(field.code, field);
    }
    // Open vSwitch reports a field inside its own actions by the older NXM number.
    alias(0, 1, ETH_DST, ETH_SRC, ETH_TYPE);
    alias(
        0,
        6,
        IP_PROTO,
        IPV4_SRC,
        IPV4_DST,
        TCP_SRC,
        TCP_DST,
        UDP_SRC,
        UDP_DST,
        ICMPV4_TYPE,
        ICMPV4_CODE,
        ARP_OP,
        ARP_SPA,
        ARP_TPA);
    alias(
        1,
        16,
        TUNNEL_ID,
        ARP_SHA,
        ARP_THA,
        IPV6_SRC,
        IPV6_DST,
        ICMPV6_TYPE,
        ICMPV6_CODE,
        IPV6_ND_TARGET,
        IPV6_ND_SLL,
        IPV6_ND_TLL);
    alias(1, 27, IPV6_FLABEL, IP_ECN);
  }

  private final int code;
  private final int width;

  @SuppressWarnings("ImmutableEnumChecker") // Bits is a record of two numbers.
  private final Bits fullMask;

  private final boolean maskable;

  Field(int number, int width, boolean maskable) {
    this.code = 0x8000 << 7 | number;
    this.width = width;
    fullMask = Bits.ones(width);
    this.maskable = maskable;
  }

  Field(int nxmClass, int number, int width) {
    this.code = nxmClass << 7 | number;
    this.width = width;
    fullMask = Bits.ones(width);
    this.maskable = true;
  }

  private static void alias(int nxmClass, int firstNumber, Field... fields) {
    for (int i = 0; i < fields.length; i++) {
      BY_CODE.put(nxmClass << 7 | (firstNumber + i), fields[i]);
    }
  }

  /** Returns the field that an OXM or NXM header names, or null if it is none of these. */
  public static @Nullable Field ofHeader(int header) {
    return BY_CODE.get(header >>> 9);
  }

  /** Returns the field's width in bits. */
  public int width() {
    return width;
  }

  /** Returns the field's length on the wire, in bytes. */
  public int length() {
    return width == 20 ? 4 : (width + 7) / 8;
  }

  public boolean isMaskable() {
    return maskable;
  }

  public Bits fullMask() {
    return fullMask;
  }

  /** Returns the field's OXM header. */
  public int header(boolean masked) {
    return code << 9 | (masked ? 0x100 | 2 * length() : length());
  }

  /** Returns the name by which {@code ovs-ofctl} knows the field. */
  public String ovsName() {
    return switch (this) {
      case IPV4_SRC -> "nw_src";
      case IPV4_DST -> "nw_dst";
      case IP_PROTO -> "nw_proto";
      case ICMPV4_TYPE -> "icmp_type";
      case ICMPV4_CODE -> "icmp_code";
      case IPV6_FLABEL -> "ipv6_label";
      case IPV6_ND_TARGET -> "nd_target";
      case IPV6_ND_SLL -> "nd_sll";
      case IPV6_ND_TLL -> "nd_tll";
      case TUNNEL_ID -> "tun_id";
      default -> name().toLowerCase(Locale.ROOT);
    };
  }
}
