package dev.holdfast.verifier.pipeline;

/** The packet met something whose effect the model does not know. The message names it. */
final class Unmodelled extends RuntimeException {
  private static final long serialVersionUID = 1;

  Unmodelled(String what) {
    super(what, null, false, false);
  }
}
