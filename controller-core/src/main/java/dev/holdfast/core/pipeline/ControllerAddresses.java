package dev.holdfast.core.pipeline;

import dev.holdfast.codec.address.MacAddress;

/** The locally administered MAC addresses from which the controller sends packets of its own. */
public final class ControllerAddresses {
  /** The source of discovery probes. The same for every run, so that their rule never changes. */
  public static final MacAddress PROBE = new MacAddress(0x0248_4600_0001L);

  /** The source of packets that ask a host to answer. */
  public static final MacAddress SOLICITOR = new MacAddress(0x0248_4600_0002L);

  private ControllerAddresses() {}
}
