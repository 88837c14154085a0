package dev.holdfast.agent.kernel;

import static java.util.Objects.requireNonNull;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A compiled file, loaded into the kernel. What is attached before closing stays attached. */
public final class BpfObject implements AutoCloseable {
  private static final String FEATURES = "Linux 5.10 or later with CONFIG_BPF_SYSCALL";
  private static final int ARRAY_MAP = 2;

  /** One entry point of the file. */
  record Entry(String name, int descriptor, int id, int attachType) {}

  private final Libbpf bpf = Kernel.bpf();
  private final Memory image;
  private final Pointer object;
  private final List<Entry> entries = new ArrayList<>();

  private BpfObject(byte[] code, String name) {
    image = new Memory(code.length);
    image.write(0, code, 0, code.length);
    Pointer opened = bpf.bpf_object__open_mem(image, code.length, null);
    Kernel.check(opened == null ? -Native.getLastError() : 0, "read the code of " + name);
    object = requireNonNull(opened);
  }

  /** Loads the code, with its {@code SETTING} variables set by name. */
  public static BpfObject load(byte[] code, Map<String, Long> settings, Label label) {
    BpfObject loaded = new BpfObject(code, label.program());
    try {
      settings.forEach(loaded::set);
      Kernel.check(loaded.bpf.bpf_object__load(loaded.object), "load " + label.program(), FEATURES);
      loaded.findEntries();
      loaded.bind(label);
      return loaded;
    } catch (RuntimeException e) {
      loaded.close();
      throw e;
    }
  }

  // A struct btf_type is followed by its section's variables: a type, an offset and a size each.
  private void set(String name, long value) {
    Pointer map = requireNonNull(bpf.bpf_object__find_map_by_name(object, ".rodata"), name);
    Pointer values = bpf.bpf_map__initial_value(map, new long[1]);
    Pointer types = bpf.bpf_object__btf(object);
    Pointer section = bpf.btf__type_by_id(types, bpf.btf__find_by_name(types, ".rodata"));
    int count = section.getInt(4) & 0xffff;
    for (int index = 1; index <= count; index++) {
      int[] variable = section.getIntArray(12L * index, 3);
      int nameOffset = bpf.btf__type_by_id(types, variable[0]).getInt(0);
      if (bpf.btf__name_by_offset(types, nameOffset).equals(name)) {
        switch (variable[2]) {
          case Byte.BYTES -> values.setByte(variable[1], (byte) value);
          case Short.BYTES -> values.setShort(variable[1], (short) value);
          case Integer.BYTES -> values.setInt(variable[1], (int) value);
          case Long.BYTES -> values.setLong(variable[1], value);
          default -> throw new IllegalStateException(name + " is not an integer");
        }
        return;
      }
    }
    throw new IllegalStateException("the program has no setting " + name);
  }

  private void findEntries() {
    Pointer program = bpf.bpf_object__next_program(object, null);
    for (; program != null; program = bpf.bpf_object__next_program(object, program)) {
      int descriptor = bpf.bpf_program__fd(program);
      try (Memory info = Kernel.struct(8)) {
        BpfMaps.describe(descriptor, info);
        entries.add(
            new Entry(
                bpf.bpf_program__name(program),
                descriptor,
                info.getInt(4),
                bpf.bpf_program__expected_attach_type(program)));
      }
    }
  }

  private void bind(Label label) {
    byte[] text = label.encode();
    String what = "label " + label.program();
    int created = bpf.bpf_map_create(ARRAY_MAP, Label.MAP, Integer.BYTES, text.length, 1, null);
    try (Descriptor map = new Descriptor(Kernel.check(created, what))) {
      Kernel.check(bpf.bpf_map_update_elem(map.number(), new byte[Integer.BYTES], text, 0), what);
      for (Entry entry : entries) {
        Kernel.check(bpf.bpf_prog_bind_map(entry.descriptor(), map.number(), null), what, FEATURES);
      }
    }
  }

  List<Entry> entries() {
    return entries;
  }

  public BpfMaps maps() {
    return new BpfMaps(entries.stream().map(Entry::id).toList());
  }

  @Override
  public void close() {
    bpf.bpf_object__close(object);
    image.close();
  }
}
