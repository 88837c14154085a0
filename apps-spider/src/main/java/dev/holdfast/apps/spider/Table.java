package dev.holdfast.apps.spider;

import dev.holdfast.api.flows.Pipeline;

/** The app's tables, in order. The last four hold only what the switch has learnt. */
enum Table {
  CLASSIFY("reads the tag"),
  ROUTE("forwards each demand, tagged or not"),
  MACHINE("the redirect switch's state machine"),
  REDIRECT("sends on the path that the machine chose"),
  FAULT("learnt: the demand's failed hop"),
  PROBED("learnt: no probe is due yet"),
  SIGNALLED("learnt: the move to the detour is waiting"),
  RESOLVED("learnt: the move back is waiting");

  final String purpose;

  Table(String purpose) {
    this.purpose = purpose;
  }

  @SuppressWarnings("EnumOrdinal") // The order of declaration is that of the pipeline.
  int in(Pipeline pipeline) {
    return pipeline.table(ordinal());
  }
}
