// SPIDER's failure detection for one switch port. docs/apps/spider.md has the state machine.
//
// It has no timer: each outgoing packet looks at the clock. While the port is down, packets go back
// to the switch with a tag, and the switch's rules reroute them. It only answers requests until the
// controller arms it, which the controller does once it has found an agent at both ends.
#include "agent.h"

#include <linux/if_ether.h>

#define ETHER_TYPE 0x88b5
#define VLAN_ID_MASK 0xfff
#define VLAN_LENGTH 4
#define NO_TAG 0xffff

// Marks a clone of a data packet that is to become a heartbeat. The low byte is its kind.
#define CLONE_MARK 0x53504400

// Offsets from the app's first VLAN id, as in Tags.java.
enum tag { TAG_HEARTBEAT, TAG_RETURNED, TAG_FORCED };

// A RETRY is a request from a port that is down. The last four are in AgentMessage.java too.
enum kind { REQUEST = 1, RETRY, REPLY, QUERY, ARM, DISARM, REPORT };
enum report_state { REPORT_ARMED = 1, REPORT_DOWN = 2 };

// In the order of HeartbeatProgram.counters().
enum counter { REQUESTS, FAILURES, RETURNED };

struct message {
  __u8 kind;
  __u8 state;
  __be16 tag_count;
  __be32 silence_us;
  __be32 timeout_us;
  __be32 retry_us;
  __u8 unused[2];
  __be64 requests;
  __be64 failures;
} __attribute__((packed));

struct heartbeat_frame {
  __u8 destination[ETH_ALEN];
  __u8 source[ETH_ALEN];
  __be16 tag_type;
  __be16 tag;
  __be16 type;
  __u8 kind;
  __u8 padding[41];
};

#define DESTINATION {0x02, 'S', 'P', 'I', 'D', 'R'}
#define SOURCE {0x03, 'S', 'P', 'I', 'D', 'R'}

// Processors share this without a lock. The worst that a race does is send one request too many, or
// one packet on the detour. HeartbeatProgram reads the first two fields.
struct port {
  __u8 armed;
  __u8 down;
  __u8 doubted;  // The neighbour has said that it cannot hear us.
  __u16 first_tag;
  __u16 tag_count;
  __s64 silence_ns;
  __s64 timeout_ns;
  __s64 retry_ns;
  __s64 heard_at;
  __s64 asked_at;
};

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, struct port);
} port_state SEC(".maps");

// What both programs need to know of a frame.
struct header {
  struct ethhdr ethernet;
  __u16 tag;   // The outer VLAN id, or NO_TAG.
  __u32 body;  // Where a message would start.
  __u8 kind;   // Of a message; 0 for any other frame.
};

static __always_inline bool same_address(const __u8 *a, const __u8 *b) {
  return a[0] == b[0] && a[1] == b[1] && a[2] == b[2] && a[3] == b[3] && a[4] == b[4] &&
         a[5] == b[5];
}

// The kernel keeps the outer tag beside the frame or in it, depending on where the frame came from.
static __always_inline bool read_header(struct __sk_buff *skb, struct header *header) {
  if (bpf_skb_load_bytes(skb, 0, &header->ethernet, ETH_HLEN)) {
    return false;
  }
  __be16 type = header->ethernet.h_proto;
  header->tag = NO_TAG;
  header->body = ETH_HLEN;
  if (skb->vlan_present) {
    header->tag = skb->vlan_tci & VLAN_ID_MASK;
  } else if (type == bpf_htons(ETH_P_8021Q)) {
    __be16 tag_and_type[2] = {};
    bpf_skb_load_bytes(skb, ETH_HLEN, tag_and_type, VLAN_LENGTH);
    header->tag = bpf_ntohs(tag_and_type[0]) & VLAN_ID_MASK;
    header->body += VLAN_LENGTH;
    type = tag_and_type[1];
  }
  const __u8 source[] = SOURCE;
  if (header->tag != NO_TAG && type == bpf_htons(ETHER_TYPE) &&
      same_address(header->ethernet.h_source, source)) {
    bpf_skb_load_bytes(skb, header->body, &header->kind, 1);
  }
  return true;
}

static __always_inline bool has_tag(const struct port *port, const struct header *header,
                                    enum tag tag) {
  return port->tag_count && header->tag == port->first_tag + tag;
}

// The switch has no other way for floods, discovery probes, BFD, or what is on a detour already.
static __always_inline bool can_reroute(const struct port *port, const struct header *header) {
  const __u8 bfd[] = {0x00, 0x23, 0x20, 0x00, 0x00, 0x01};
  bool multicast = header->ethernet.h_dest[0] & 1;
  bool tagged = (__u16)(header->tag - port->first_tag) < port->tag_count;
  return !multicast && !tagged && !same_address(header->ethernet.h_dest, bfd);
}

static __always_inline int hand_back(struct __sk_buff *skb, const struct port *port) {
  if (bpf_skb_vlan_push(skb, bpf_htons(ETH_P_8021Q), port->first_tag + TAG_RETURNED)) {
    return TC_ACT_SHOT;
  }
  return bpf_redirect(skb->ifindex, BPF_F_INGRESS);
}

// A program cannot make a packet, so it sends a clone through this hook again, to be rewritten.
static __always_inline void ask(struct __sk_buff *skb, struct port *port, enum kind kind,
                                __s64 now) {
  __u32 mark = skb->mark;
  port->asked_at = now;
  count(REQUESTS);
  skb->mark = CLONE_MARK | kind;
  bpf_clone_redirect(skb, skb->ifindex, 0);
  skb->mark = mark;
}

static __always_inline int become_heartbeat(struct __sk_buff *skb, const struct port *port) {
  struct heartbeat_frame frame = {
      .destination = DESTINATION,
      .source = SOURCE,
      .tag_type = bpf_htons(ETH_P_8021Q),
      .tag = bpf_htons(port->first_tag + TAG_HEARTBEAT),
      .type = bpf_htons(ETHER_TYPE),
      .kind = skb->mark & 0xff,
  };
  skb->mark = 0;
  // A second pop takes off the tag that the first moved out of the frame.
  for (int i = 0; i < 2 && skb->vlan_present; i++) {
    bpf_skb_vlan_pop(skb);
  }
  // The kernel will not cut off a checksum that the network card has yet to fill in.
  if (bpf_skb_change_tail(skb, sizeof(frame), 0)) {
    bpf_skb_change_tail(skb, 256, 0);
  }
  return bpf_skb_store_bytes(skb, 0, &frame, sizeof(frame), 0) ? TC_ACT_SHOT : TC_ACT_OK;
}

static __always_inline __be64 counter_value(__u32 index) {
  __u64 *value = bpf_map_lookup_elem(&counters, &index);
  return value ? bpf_cpu_to_be64(*value) : 0;
}

static __always_inline int obey(struct __sk_buff *skb, struct port *port,
                                const struct header *header) {
  struct message message;
  if (bpf_skb_vlan_pop(skb) || bpf_skb_load_bytes(skb, ETH_HLEN, &message, sizeof(message))) {
    return TC_ACT_SHOT;
  }
  port->first_tag = header->tag - TAG_HEARTBEAT;
  port->tag_count = bpf_ntohs(message.tag_count);
  if (header->kind == ARM) {
    port->silence_ns = 1000LL * bpf_ntohl(message.silence_us);
    port->timeout_ns = 1000LL * bpf_ntohl(message.timeout_us);
    port->retry_ns = 1000LL * bpf_ntohl(message.retry_us);
    port->armed = true;
  } else if (header->kind == DISARM) {
    port->armed = port->down = port->doubted = false;
    port->asked_at = 0;
    return TC_ACT_SHOT;  // The rules that would catch a report may be gone.
  }
  message.kind = REPORT;
  message.state = (port->armed ? REPORT_ARMED : 0) | (port->down ? REPORT_DOWN : 0);
  message.requests = counter_value(REQUESTS);
  message.failures = counter_value(FAILURES);
  bpf_skb_store_bytes(skb, ETH_HLEN, &message, sizeof(message), 0);
  return hand_back(skb, port);
}

// Runs the state machine for an outgoing packet, and returns whether the port is down.
static __always_inline bool is_down(struct __sk_buff *skb, struct port *port) {
  __s64 now = bpf_ktime_get_ns();
  if (port->down) {
    if (now - port->asked_at >= port->retry_ns) {
      ask(skb, port, RETRY, now);
    }
    return true;
  }
  if (port->asked_at <= port->heard_at) {
    if (now - port->heard_at >= port->silence_ns) {
      ask(skb, port, REQUEST, now);
    }
    return false;
  }
  if (now - port->asked_at < port->timeout_ns) {
    return false;
  }
  port->down = true;
  count(FAILURES);
  ask(skb, port, RETRY, now);
  return true;
}

static __always_inline struct port *this_port(void) {
  __u32 key = 0;
  return bpf_map_lookup_elem(&port_state, &key);
}

SEC("tc")
int on_egress(struct __sk_buff *skb) {
  struct port *port = this_port();
  struct header header = {};
  if (!port || !read_header(skb, &header)) {
    return NEXT_PROGRAM;
  }
  if (port->tag_count && (skb->mark & ~0xff) == CLONE_MARK) {
    return become_heartbeat(skb, port);
  }
  if (header.kind) {
    return header.kind >= QUERY && header.kind <= DISARM ? obey(skb, port, &header) : TC_ACT_OK;
  }
  if (has_tag(port, &header, TAG_FORCED)) {
    return bpf_skb_vlan_pop(skb) ? TC_ACT_SHOT : NEXT_PROGRAM;
  }
  if (port->armed && is_down(skb, port) && can_reroute(port, &header)) {
    count(RETURNED);
    return hand_back(skb, port);
  }
  return NEXT_PROGRAM;
}

SEC("tc")
int on_ingress(struct __sk_buff *skb) {
  struct port *port = this_port();
  struct header header = {};
  if (!port || !read_header(skb, &header)) {
    return NEXT_PROGRAM;
  }
  if (has_tag(port, &header, TAG_RETURNED)) {
    return TC_ACT_OK;  // It never left, so it proves nothing, and other programs have seen it.
  }
  // When a link fails one way only, the sending end still hears traffic. So once either end has
  // given up, only a reply counts, which shows that both directions work.
  if (header.kind == RETRY) {
    port->doubted = true;
  } else if (header.kind == REPLY || (port->armed && !port->down && !port->doubted)) {
    port->heard_at = bpf_ktime_get_ns();
  }
  if (header.kind == REPLY) {
    port->down = port->doubted = false;
  } else if (header.kind == REQUEST || header.kind == RETRY) {
    __u8 reply = REPLY;
    bpf_skb_store_bytes(skb, header.body, &reply, 1, 0);
    return bpf_redirect(skb->ifindex, 0);
  }
  return header.kind ? TC_ACT_SHOT : NEXT_PROGRAM;
}
