package dev.holdfast.api.flows;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.ErrorMessage;

/** A switch answered a request with an OpenFlow error. */
public final class RefusedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final DatapathId switchId;
  private final ErrorMessage error;

  public RefusedException(DatapathId switchId, ErrorMessage error) {
    super(error.describe());
    this.switchId = switchId;
    this.error = error;
  }

  public DatapathId switchId() {
    return switchId;
  }

  public ErrorMessage error() {
    return error;
  }
}
