// What every program of the agent includes. docs/agent.md says how to add one.
#pragma once

#include <linux/bpf.h>
#include <linux/pkt_cls.h>
#include <stdbool.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

// Declares a value that the loader sets, from the entry of that name in Program.settings().
#define SETTING const volatile

// A port program's verdict for "carry on". TC_ACT_OK would skip the port's other programs.
#define NEXT_PROGRAM TC_ACT_UNSPEC

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 16);
  __type(key, __u32);
  __type(value, __u64);
} counters SEC(".maps");

// Adds one to the counter that has this index in Program.counters().
static __always_inline void count(__u32 index) {
  __u64 *counter = bpf_map_lookup_elem(&counters, &index);
  if (counter) {
    __sync_fetch_and_add(counter, 1);
  }
}

char LICENSE[] SEC("license") = "Apache-2.0";
