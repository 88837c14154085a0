package dev.holdfast.cluster.store;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.StreamSerializer;
import com.hazelcast.spi.exception.RetryableException;
import com.hazelcast.spi.exception.RetryableHazelcastException;
import java.io.IOException;

/**
 * Sends an exception as its text and whether to try again. Hazelcast's members exchange exceptions
 * whenever data moves, and would otherwise use Java's serialization for them.
 */
final class FailureSerializer implements StreamSerializer<Throwable> {
  @Override
  public int getTypeId() {
    return 1;
  }

  @Override
  public void write(ObjectDataOutput out, Throwable failure) throws IOException {
    out.writeBoolean(failure instanceof RetryableException);
    out.writeString(failure.toString());
  }

  @Override
  public Throwable read(ObjectDataInput in) throws IOException {
    return in.readBoolean()
        ? new RetryableHazelcastException(in.readString())
        : new HazelcastException(in.readString());
  }
}
