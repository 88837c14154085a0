package dev.holdfast.agent.kernel;

/** Something that the agent could not do, in words for the user. */
public final class AgentException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public AgentException(String message) {
    super(message);
  }

  public AgentException(String message, Throwable cause) {
    super(message, cause);
  }
}
