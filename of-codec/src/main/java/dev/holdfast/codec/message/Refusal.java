package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;

/** A request will not be carried out. Its sender is owed the OpenFlow 1.3 error named here. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The errors that Holdfast gives when it acts as a switch, by the specification's names. */
  public enum Code {
    BAD_VERSION(1, 0),
    BAD_TYPE(1, 1),
    BAD_MULTIPART(1, 2),
    BAD_EXPERIMENTER(1, 3),
    NOT_PERMITTED(1, 5),
    BAD_LENGTH(1, 6),
    BAD_TABLE(1, 9),
    IS_SLAVE(1, 10),
    BAD_ACTION_TYPE(2, 0),
    BAD_ACTION_LENGTH(2, 1),
    BAD_ACTION_EXPERIMENTER(2, 2),
    BAD_OUT_PORT(2, 4),
    BAD_ARGUMENT(2, 5),
    ACTION_NOT_PERMITTED(2, 6),
    MATCH_INCONSISTENT(2, 10),
    UNSUPPORTED_ORDER(2, 11),
    UNSUPPORTED_INSTRUCTION(3, 1),
    BAD_GOTO_TABLE(3, 2),
    BAD_MATCH_FIELD(4, 6),
    TABLE_FULL(5, 1),
    BAD_FLOW_TABLE(5, 2),
    BAD_FLOW_COMMAND(5, 6),
    INVALID_GROUP(6, 1),
    OUT_OF_GROUPS(6, 3),
    BAD_PORT(7, 0),
    BAD_PORT_CONFIG(7, 2),
    BAD_CONFIG_FLAGS(10, 0),
    STALE_ROLE(11, 0),
    BAD_ROLE(11, 2),
    OUT_OF_METERS(12, 10),
    INVALID_METER(12, 2),
    TABLE_FEATURES_NOT_PERMITTED(13, 5);

    private final int type;
    private final int number;

    Code(int type, int number) {
      this.type = type;
      this.number = number;
    }
  }

  private final int errorType;
  private final int code;

  /** Refuses for a reason, which is for the log: OpenFlow errors carry no text. */
  public Refusal(Code code, String reason) {
    this(code.type, code.number, reason);
  }

  /** Passes a switch's refusal on. */
  public Refusal(ErrorMessage error) {
    this(error.errorType(), error.code(), error.describe());
  }

  private Refusal(int errorType, int code, String reason) {
    super(reason, null, false, false);
    this.errorType = errorType;
    this.code = code;
  }

  /** Returns the error, without the request that it should quote. */
  public ErrorMessage error() {
    return new ErrorMessage(errorType, code, Bytes.EMPTY);
  }
}
