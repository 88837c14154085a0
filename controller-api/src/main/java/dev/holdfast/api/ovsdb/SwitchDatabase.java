package dev.holdfast.api.ovsdb;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import java.time.Duration;
import java.util.Collection;
import java.util.OptionalInt;

/**
 * What OpenFlow cannot do and the switches' configuration database, OVSDB, can. It reaches the
 * databases that the configuration lists under {@code ovsdb:}; with none, it does nothing.
 */
public interface SwitchDatabase {
  /** Has no database. */
  SwitchDatabase NONE =
      new SwitchDatabase() {
        @Override
        public boolean isConfigured() {
          return false;
        }

        @Override
        public void runBfd(Collection<Link> links, Duration interval) {}

        @Override
        public boolean isBfdUp(Link link) {
          return false;
        }

        @Override
        public OptionalInt mtu(PortId port) {
          return OptionalInt.empty();
        }
      };

  /** Returns whether the configuration names any database. */
  boolean isConfigured();

  /**
   * Makes these all the links on which the app wants BFD, so that fast-failover groups notice
   * silent failures after three intervals. Of several apps' intervals the shortest holds. A link
   * gets BFD only once both its switches are found in a database, and loses it half a minute after
   * nobody wants it.
   *
   * <p><b>Keep naming a link that has failed</b>, though it has left the topology. And mind that a
   * port is not live until its session is up, which takes up to two seconds: end each group with a
   * bucket that sends the usual way regardless, or wait for {@link #isBfdUp}.
   */
  void runBfd(Collection<Link> links, Duration interval);

  /** Returns whether both ends last reported their session as up. */
  boolean isBfdUp(Link link);

  /** Returns the port's MTU, if a database has it. */
  OptionalInt mtu(PortId port);
}
