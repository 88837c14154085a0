package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.flows.Pipeline;
import java.util.Arrays;
import java.util.Optional;

/**
 * The app's tables. A packet is put in its class on every switch, and each class has a table of
 * flows, so that no flow, however wide, can take another class's packets.
 *
 * <p>An aggregate is told apart by the switches at its ends. Those are looked up first, from the
 * packet's MAC addresses, so it costs one rule a hop however many hosts it has, and needs no tag.
 */
record Tables(Pipeline pipeline, boolean aggregates) {
  int sources() {
    return pipeline.table(0);
  }

  int destinations() {
    return pipeline.table(1);
  }

  int classes() {
    return pipeline.table(aggregates ? 2 : 0);
  }

  int flows(ServiceClass serviceClass) {
    return pipeline.table(3 + serviceClass.ordinal());
  }

  int delivery() {
    return pipeline.table(6);
  }

  /** Returns the class whose flows the table holds. */
  Optional<ServiceClass> classOf(int table) {
    return Arrays.stream(ServiceClass.values()).filter(each -> flows(each) == table).findFirst();
  }
}
