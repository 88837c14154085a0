// Random packet spraying and selective early drop, on a switch's ports.
//
// The switch tags a packet with the number of its set of ports. The controller says what the numbers
// mean in briefings, which it sends out of each port and which go no further than this program.
#include "agent.h"

#include <linux/if_ether.h>

#define MAX_SET 32
#define TAG_COUNT 256
#define MARK 128 // The tag's other bits are the number of the set, or 0 for no choice.
#define MAX_MARKED 64
#define FRACTION 8     // Bits after the point in the average.
#define AVERAGE_OVER 8 // Packets.

enum { BRIEFINGS, SPRAYED, MARKED, DROPPED_EARLY };

// Briefings.java writes this, behind an Ethernet header.
struct briefing {
  __be64 switch_id;
  __be64 bits_per_second;
  __be32 port;
  __be16 first_tag;
  __be16 buffer;
  __be16 min;
  __be16 max;
  __be16 probability; // In 65535ths.
  __u8 set;
  __u8 size;
  __be32 ports[MAX_SET];
};

// A port or a set of one switch.
struct name {
  __be64 switch_id;
  __u64 number;
};

struct set {
  __u32 size;
  __be32 ports[MAX_SET];
};

// A program cannot see the port's real queue, so it keeps a model from the port's rate. There is no
// lock: a race only misplaces one packet in the model.
struct port {
  __be64 switch_id;
  __u64 bits_per_second;
  __u32 first_tag, buffer, min, max, probability;
  __u32 average;
  __u64 idle_at;
  __u64 marked_count;
  __u64 marked_leave_at[MAX_MARKED];
};

#define HASH(map, key_type, value_type, entries)                                                   \
  struct {                                                                                         \
    __uint(type, BPF_MAP_TYPE_HASH);                                                               \
    __uint(map_flags, BPF_F_NO_PREALLOC);                                                          \
    __uint(max_entries, entries);                                                                  \
    __type(key, key_type);                                                                         \
    __type(value, value_type);                                                                     \
  } map SEC(".maps")

HASH(ports, __u32, struct port, 16384);
HASH(interfaces, struct name, __u32, 16384);
HASH(sets, struct name, struct set, 65536);

static const struct port NEW_PORT; // Too large for the stack.

static __always_inline bool is_briefing(const struct ethhdr *ethernet) {
  const __u8 *source = ethernet->h_source;
  return ethernet->h_proto == bpf_htons(ETH_P_802_EX1) && source[0] == 0x03 && source[1] == 'h' &&
         source[2] == 'f' && source[3] == 's' && source[4] == 'p' && source[5] == 'r';
}

static __always_inline void learn(struct __sk_buff *skb) {
  struct briefing told;
  if (bpf_skb_load_bytes(skb, ETH_HLEN, &told, sizeof told)) {
    return;
  }
  __u32 interface = skb->ifindex;
  bpf_map_update_elem(&ports, &interface, &NEW_PORT, BPF_NOEXIST);
  struct port *port = bpf_map_lookup_elem(&ports, &interface);
  if (!port) {
    return;
  }
  port->switch_id = told.switch_id;
  port->bits_per_second = bpf_be64_to_cpu(told.bits_per_second);
  port->buffer = bpf_ntohs(told.buffer);
  port->min = bpf_ntohs(told.min) << FRACTION;
  port->max = bpf_ntohs(told.max) << FRACTION;
  port->probability = bpf_ntohs(told.probability);
  port->first_tag = bpf_ntohs(told.first_tag);

  struct name name = {told.switch_id, told.port};
  bpf_map_update_elem(&interfaces, &name, &interface, BPF_ANY);
  if (told.set) {
    struct set set = {told.size};
    __builtin_memcpy(set.ports, told.ports, sizeof set.ports);
    name.number = told.set;
    bpf_map_update_elem(&sets, &name, &set, BPF_ANY);
  }
  count(BRIEFINGS);
}

// Returns the outer VLAN id, which the userspace datapath leaves in the frame, or 0.
static __always_inline __u32 vlan_id(struct __sk_buff *skb, const struct ethhdr *ethernet) {
  __be16 control = 0;
  if (skb->vlan_present) {
    return skb->vlan_proto == bpf_htons(ETH_P_8021Q) ? skb->vlan_tci & 0xfff : 0;
  }
  if (ethernet->h_proto == bpf_htons(ETH_P_8021Q)) {
    bpf_skb_load_bytes(skb, ETH_HLEN, &control, sizeof control);
  }
  return bpf_ntohs(control) & 0xfff;
}

// Returns the interface of a random member of the set, or 0 if that is not known.
static __always_inline __u32 draw(const struct port *port, __u32 number) {
  struct name name = {port->switch_id, number};
  struct set *set = bpf_map_lookup_elem(&sets, &name);
  if (!set) {
    return 0;
  }
  name.number = set->ports[bpf_get_prandom_u32() % set->size & (MAX_SET - 1)];
  __u32 *interface = bpf_map_lookup_elem(&interfaces, &name);
  return interface ? *interface : 0;
}

// RED, on the number of marked packets alone.
static __always_inline bool drops_early(struct port *port, __u64 now) {
  __u32 waiting = 0;
  for (int i = 0; i < MAX_MARKED; i++) {
    waiting += (now - port->marked_leave_at[i]) >> 63; // With a branch, the verifier would give up.
  }
  __u32 average = (port->average * (AVERAGE_OVER - 1) + (waiting << FRACTION)) / AVERAGE_OVER;
  port->average = average;
  if (average <= port->min) {
    return false;
  }
  return average > port->max ||
         (bpf_get_prandom_u32() & 0xffff) * (__u64)(port->max - port->min) <
             (__u64)port->probability * (average - port->min);
}

static __always_inline __u64 sending_ns(const struct port *port, __u64 bytes) {
  return bytes * 8 * 1000000000 / port->bits_per_second;
}

static __always_inline int enqueue(struct __sk_buff *skb, struct port *port, bool marked) {
  if (!port->bits_per_second) {
    return NEXT_PROGRAM;
  }
  __u64 now = bpf_ktime_get_ns();
  if (marked) {
    count(MARKED);
    if (drops_early(port, now)) {
      count(DROPPED_EARLY);
      return TC_ACT_STOLEN; // As a shot packet, it would make the switch log a failed send.
    }
  }
  __u64 start = port->idle_at > now ? port->idle_at : now;
  if (start - now < sending_ns(port, port->buffer * ETH_FRAME_LEN)) {
    port->idle_at = start + sending_ns(port, skb->len);
    if (marked) {
      port->marked_leave_at[port->marked_count++ & (MAX_MARKED - 1)] = port->idle_at;
    }
  }
  return NEXT_PROGRAM;
}

SEC("tc")
int on_egress(struct __sk_buff *skb) {
  struct ethhdr ethernet;
  if (bpf_skb_load_bytes(skb, 0, &ethernet, sizeof ethernet)) {
    return NEXT_PROGRAM;
  }
  if (is_briefing(&ethernet)) {
    learn(skb);
    return TC_ACT_STOLEN;
  }
  __u32 here = skb->ifindex;
  struct port *port = bpf_map_lookup_elem(&ports, &here);
  if (!port || !port->first_tag) {
    return NEXT_PROGRAM;
  }
  __u32 tag = vlan_id(skb, &ethernet) - port->first_tag;
  if (tag >= TAG_COUNT) {
    return enqueue(skb, port, false);
  }
  __u32 drawn = tag & ~MARK ? draw(port, tag & ~MARK) : 0;
  if (drawn && !bpf_skb_vlan_pop(skb)) {
    if (tag & MARK) {
      bpf_skb_vlan_push(skb, bpf_htons(ETH_P_8021Q), port->first_tag + MARK);
    }
    count(SPRAYED);
    if (drawn != here) {
      return bpf_redirect(drawn, 0); // This program meets the packet again there.
    }
  }
  return enqueue(skb, port, tag & MARK);
}
