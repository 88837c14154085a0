package dev.holdfast.agent.kernel;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The way to the kernel's eBPF, and the words for what it refuses. For one thread. */
public final class Kernel {
  private static final int WARNING = 0;
  private static final int LOG_LINES_SHOWN = 12;
  private static final long CAP_NET_ADMIN = 1L << 12;
  private static final long CAP_SYS_ADMIN = 1L << 21;

  private static final StringBuilder warnings = new StringBuilder();
  // A field, because libbpf calls it for as long as the process lives.
  private static final Libbpf.Printer PRINTER = Kernel::keepWarning;
  private static @Nullable Libbpf library;

  private Kernel() {}

  /** Fails, naming what is missing, unless this process can load and inspect programs. */
  public static void requireAccess() {
    if (!System.getProperty("os.name").equals("Linux")) {
      throw new AgentException("the agent needs Linux: its programs are eBPF");
    }
    try {
      requireCapabilities(Files.readAllLines(Path.of("/proc/self/status")));
    } catch (IOException e) {
      throw new AgentException("cannot read this process's privileges: is /proc mounted?", e);
    }
    bpf();
  }

  static void requireCapabilities(List<String> processStatus) {
    long held =
        processStatus.stream()
            .filter(line -> line.startsWith("CapEff:"))
            .mapToLong(line -> Long.parseUnsignedLong(line.replace("CapEff:", "").strip(), 16))
            .sum();
    List<String> missing = new ArrayList<>();
    if ((held & CAP_SYS_ADMIN) == 0) {
      missing.add("CAP_SYS_ADMIN");
    }
    if ((held & CAP_NET_ADMIN) == 0) {
      missing.add("CAP_NET_ADMIN");
    }
    if (!missing.isEmpty()) {
      throw new AgentException(
          "the agent needs root, and this process lacks "
              + String.join(" and ", missing)
              + ": run it with sudo, or give its container the capability");
    }
  }

  static Libbpf bpf() {
    if (library == null) {
      try {
        library = Native.load("libbpf.so.1", Libbpf.class);
      } catch (UnsatisfiedLinkError e) {
        throw new AgentException(
            "the agent needs libbpf 1.0 or later (Debian's package libbpf1): " + e.getMessage(), e);
      }
      library.libbpf_set_print(PRINTER);
    }
    return library;
  }

  private static int keepWarning(int level, Pointer format, Pointer arguments) {
    PointerByReference text = new PointerByReference();
    if (level == WARNING && Libc.C.vasprintf(text, format, arguments) >= 0) {
      warnings.append(text.getValue().getString(0));
      Libc.C.free(text.getValue());
    }
    return 0;
  }

  /** Drops what libbpf has said so far, after a failure that was expected. */
  static void forgetWarnings() {
    warnings.setLength(0);
  }

  /** Returns a call's result, or explains its failure to do {@code what}. */
  static int check(int result, String what) {
    return check(result, what, "");
  }

  /** The same, naming the kernel feature whose lack is the likely cause. */
  static int check(int result, String what, String feature) {
    List<String> log = warnings.toString().lines().toList();
    forgetWarnings();
    if (result >= 0) {
      return result;
    }
    StringBuilder message = new StringBuilder("cannot " + what + ": " + Libc.C.strerror(-result));
    if (result == -Libc.EPERM) {
      message.append(". The kernel denies eBPF to this process, as it does in a user namespace,");
      message.append(" under a container's seccomp filter and in lockdown mode");
    } else if (!feature.isEmpty()) {
      message.append(". This needs ").append(feature);
    }
    log.stream()
        .skip(Math.max(0, log.size() - LOG_LINES_SHOWN))
        .forEach(line -> message.append("\n  ").append(line));
    throw new AgentException(message.toString());
  }

  /** Allocates a zeroed C structure. */
  static Memory struct(int size) {
    Memory memory = new Memory(size);
    memory.clear();
    return memory;
  }
}
