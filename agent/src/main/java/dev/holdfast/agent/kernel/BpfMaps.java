package dev.holdfast.agent.kernel;

import static java.util.Objects.requireNonNull;

import com.sun.jna.Memory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The maps that some loaded programs use, by name. The kernel keeps 15 characters of a name. */
public final class BpfMaps {
  private static final int MAX_MAPS = 64;
  private static final int NAME_LENGTH = 15;

  private record Shape(int id, int keySize, int valueSize) {}

  private final Map<String, Shape> shapes = new HashMap<>();

  /** Finds the maps of the programs with these ids. A program that has gone has none. */
  public BpfMaps(Collection<Integer> programIds) {
    for (int programId : programIds) {
      int opened = Kernel.bpf().bpf_prog_get_fd_by_id(programId);
      if (opened != -Libc.ENOENT) {
        try (Descriptor program = new Descriptor(Kernel.check(opened, "inspect a program"))) {
          Arrays.stream(mapIds(program)).forEach(this::add);
        }
      }
    }
  }

  // The offsets are those of struct bpf_prog_info.
  private static int[] mapIds(Descriptor program) {
    try (Memory ids = Kernel.struct(MAX_MAPS * Integer.BYTES);
        Memory info = Kernel.struct(64)) {
      info.setInt(52, MAX_MAPS);
      info.setPointer(56, ids);
      describe(program.number(), info);
      return ids.getIntArray(0, Math.min(MAX_MAPS, info.getInt(52)));
    }
  }

  // The offsets are those of struct bpf_map_info.
  private void add(int mapId) {
    try (Descriptor map = open(mapId);
        Memory info = Kernel.struct(40)) {
      describe(map.number(), info);
      shapes.put(info.getString(24), new Shape(mapId, info.getInt(8), info.getInt(12)));
    }
  }

  static void describe(int descriptor, Memory info) {
    int[] size = {(int) info.size()};
    Kernel.check(Kernel.bpf().bpf_obj_get_info_by_fd(descriptor, info, size), "inspect a program");
  }

  private static Descriptor open(int mapId) {
    return new Descriptor(Kernel.check(Kernel.bpf().bpf_map_get_fd_by_id(mapId), "open a map"));
  }

  /** Returns a zeroed key or value, in the byte order that programs use. */
  public static ByteBuffer buffer(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.nativeOrder());
  }

  /** Returns the key of an array's element, or any other 32-bit key. */
  public static ByteBuffer key(int index) {
    return buffer(Integer.BYTES).putInt(0, index);
  }

  /** Reads an entry. Per-CPU maps are not supported. */
  public Optional<ByteBuffer> get(String name, ByteBuffer key) {
    Shape shape = shapes.get(truncated(name));
    if (shape == null) {
      return Optional.empty();
    }
    byte[] value = new byte[shape.valueSize()];
    try (Descriptor map = open(shape.id())) {
      int result =
          Kernel.bpf().bpf_map_lookup_elem(map.number(), bytes(key, shape.keySize()), value);
      return result == 0 ? Optional.of(buffer(value.length).put(0, value)) : Optional.empty();
    }
  }

  public void put(String name, ByteBuffer key, ByteBuffer value) {
    Shape shape = requireNonNull(shapes.get(truncated(name)), "no program uses the map " + name);
    byte[] keyBytes = bytes(key, shape.keySize());
    byte[] valueBytes = bytes(value, shape.valueSize());
    try (Descriptor map = open(shape.id())) {
      Kernel.check(
          Kernel.bpf().bpf_map_update_elem(map.number(), keyBytes, valueBytes, 0),
          "write to the map " + name);
    }
  }

  /** Returns the programs' label, which only the agent's programs have. */
  public Optional<Label> label() {
    return get(Label.MAP, key(0)).flatMap(value -> Label.decode(bytes(value, value.capacity())));
  }

  /** Returns whether both come from one loading of a program, and so share their state. */
  public boolean sameInstance(BpfMaps other) {
    return Objects.equals(shapes.get(Label.MAP), other.shapes.get(Label.MAP));
  }

  private static String truncated(String name) {
    return name.substring(0, Math.min(name.length(), NAME_LENGTH));
  }

  private static byte[] bytes(ByteBuffer buffer, int size) {
    if (buffer.capacity() != size) {
      throw new IllegalStateException("the map takes " + size + " bytes, not " + buffer.capacity());
    }
    byte[] bytes = new byte[size];
    buffer.duplicate().clear().get(bytes);
    return bytes;
  }
}
