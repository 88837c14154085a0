package dev.holdfast.api.packets;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.packet.Packet;

/** A packet that one of the app's rules sent to the controller from {@code table}. */
public record Arrival(PortId port, int table, Packet packet) {}
