package dev.holdfast.api.app;

/** A timer. */
public interface Cancellable {
  /** Stops the timer. Called on the app's thread, it guarantees that the task runs no more. */
  void cancel();
}
