package dev.holdfast.agent.kernel;

/** An open file descriptor. */
record Descriptor(int number) implements AutoCloseable {
  @Override
  public void close() {
    Libc.C.close(number);
  }
}
