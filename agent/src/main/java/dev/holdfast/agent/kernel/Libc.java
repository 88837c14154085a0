package dev.holdfast.agent.kernel;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;

/** The C library's functions that Java has no counterpart of. */
interface Libc extends Library {
  Libc C = Native.load("c", Libc.class);

  int EPERM = 1;
  int ENOENT = 2;
  int EEXIST = 17;

  int open(String path, int flags);

  int close(int descriptor);

  String strerror(int number);

  int vasprintf(PointerByReference text, Pointer format, Pointer arguments);

  void free(Pointer memory);

  int if_nametoindex(String name);

  Pointer if_nameindex();

  void if_freenameindex(Pointer list);
}
