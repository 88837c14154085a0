package dev.holdfast.agent.kernel;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Pointer;
import org.jspecify.annotations.Nullable;

/** The part of libbpf 1.x that the agent uses. A negative result is minus an errno. */
interface Libbpf extends Library {
  /** Receives libbpf's messages, as a printf format and a {@code va_list}. */
  interface Printer extends Callback {
    int invoke(int level, Pointer format, Pointer arguments);
  }

  Pointer libbpf_set_print(Printer printer);

  @Nullable Pointer bpf_object__open_mem(Pointer bytes, long size, @Nullable Pointer options);

  int bpf_object__load(Pointer object);

  void bpf_object__close(Pointer object);

  @Nullable Pointer bpf_object__next_program(Pointer object, @Nullable Pointer previous);

  @Nullable Pointer bpf_object__find_map_by_name(Pointer object, String name);

  Pointer bpf_object__btf(Pointer object);

  String bpf_program__name(Pointer program);

  int bpf_program__fd(Pointer program);

  int bpf_program__expected_attach_type(Pointer program);

  Pointer bpf_map__initial_value(Pointer map, long[] size);

  int btf__find_by_name(Pointer btf, String name);

  Pointer btf__type_by_id(Pointer btf, int id);

  String btf__name_by_offset(Pointer btf, int offset);

  int bpf_map_create(
      int type, String name, int keySize, int valueSize, int entries, @Nullable Pointer options);

  int bpf_map_update_elem(int map, byte[] key, byte[] value, long flags);

  int bpf_map_lookup_elem(int map, byte[] key, byte[] value);

  int bpf_map_get_fd_by_id(int id);

  int bpf_prog_get_fd_by_id(int id);

  int bpf_obj_get_info_by_fd(int descriptor, Pointer info, int[] size);

  int bpf_prog_bind_map(int program, int map, @Nullable Pointer options);

  int bpf_prog_attach(int program, int cgroup, int type, int flags);

  int bpf_prog_detach2(int program, int cgroup, int type);

  int bpf_prog_query(int cgroup, int type, int flags, int[] attachFlags, int[] ids, int[] count);

  int bpf_tc_hook_create(Pointer hook);

  int bpf_tc_attach(Pointer hook, Pointer options);

  int bpf_tc_detach(Pointer hook, Pointer options);

  int bpf_tc_query(Pointer hook, Pointer options);
}
