// The host's part of INFLEX: remembers each connection's plane, and asks for another when it stalls.
//
// The mark is put on packets as they leave, and not in the socket's own DS field. Applications so
// see no change, and nothing of it outlasts the programs.
#include "agent.h"

#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/tcp.h>

// The DSCP, from high to low: four bits of label, the echo bit and the flag.
#define FLAG 0x1
#define ECHO 0x2

// The least that Linux adds to the smoothed round-trip time to get its timeout.
#define TIMEOUT_MARGIN_US 200000
#define DELIVER 1

enum { TIMEOUT_REQUESTS, DUPLICATE_REQUESTS, REPLIES };

struct connection {
  __u64 last_data_ns;
  __u32 timeouts; // In a row, as of the last packet sent.
  __u8 mark;      // Without the echo bit. Zero while the network offers no INFLEX.
  bool pending;
};

struct {
  __uint(type, BPF_MAP_TYPE_SK_STORAGE);
  __uint(map_flags, BPF_F_NO_PREALLOC);
  __type(key, int);
  __type(value, struct connection);
} connections SEC(".maps");

// The DSCP's place in the first 16 bits of the IP header.
static __always_inline int dscp_shift(struct __sk_buff *skb) {
  return skb->protocol == bpf_htons(ETH_P_IPV6) ? 6 : 2;
}

// A connection that is closing counts too: a server often closes with most of its answer unsent.
static __always_inline bool is_established(struct bpf_sock *socket) {
  return socket->state != BPF_TCP_SYN_SENT && socket->state != BPF_TCP_SYN_RECV &&
         socket->state != BPF_TCP_LISTEN && socket->state != BPF_TCP_CLOSE;
}

static __always_inline void request(struct connection *connection, __u32 reason) {
  if (connection->mark && !connection->pending) {
    connection->pending = true;
    count(reason);
  }
}

// Figure 5 of the paper.
static __always_inline void follow_mark(struct connection *connection, __u8 dscp) {
  if (!(dscp & FLAG)) {
    connection->mark = 0;
    connection->pending = false;
  } else if (!connection->mark || (connection->pending && (dscp & ECHO))) {
    if (connection->pending) {
      count(REPLIES);
    }
    connection->mark = dscp & ~ECHO;
    connection->pending = false;
  }
}

// Returns where the TCP header starts, or 0 behind IPv6 extension headers.
static __always_inline __u32 tcp_offset(struct __sk_buff *skb, __u16 first_word) {
  if (skb->protocol == bpf_htons(ETH_P_IP)) {
    return (first_word >> 8 & 0xf) * 4;
  }
  __u8 next = 0;
  bpf_skb_load_bytes(skb, __builtin_offsetof(struct ipv6hdr, nexthdr), &next, sizeof next);
  return next == IPPROTO_TCP ? sizeof(struct ipv6hdr) : 0;
}

// Data that we already have, after a long silence, means that our acknowledgements are being lost.
static __always_inline void watch_data(struct __sk_buff *skb, __u32 offset,
                                       struct bpf_tcp_sock *tcp, struct connection *connection) {
  struct tcphdr header;
  if (!offset || bpf_skb_load_bytes(skb, offset, &header, sizeof header)) {
    return;
  }
  int length = skb->len - offset - header.doff * 4;
  bool is_keepalive = length == 1 && !header.psh;
  if (length <= 0 || is_keepalive) {
    return;
  }
  __u64 now = bpf_ktime_get_ns();
  __u64 timeout_ns = ((tcp->srtt_us >> 3) + TIMEOUT_MARGIN_US) * 1000ULL;
  bool is_duplicate = (__s32)(bpf_ntohl(header.seq) + length - tcp->rcv_nxt) <= 0;
  if (is_duplicate && connection->last_data_ns && now - connection->last_data_ns > 2 * timeout_ns) {
    request(connection, DUPLICATE_REQUESTS);
  }
  connection->last_data_ns = now;
}

SEC("cgroup_skb/ingress")
int on_receive(struct __sk_buff *skb) {
  struct bpf_sock *socket = skb->sk;
  socket = socket ? bpf_sk_fullsock(socket) : 0;
  struct bpf_tcp_sock *tcp = socket ? bpf_tcp_sock(socket) : 0;
  __be16 first_word;
  if (!tcp || socket->state == BPF_TCP_LISTEN ||
      bpf_skb_load_bytes(skb, 0, &first_word, sizeof first_word)) {
    return DELIVER;
  }
  __u8 dscp = bpf_ntohs(first_word) >> dscp_shift(skb) & 0x3f;
  struct connection *connection =
      bpf_sk_storage_get(&connections, socket, 0, dscp & FLAG ? BPF_SK_STORAGE_GET_F_CREATE : 0);
  if (connection) {
    follow_mark(connection, dscp);
    if (is_established(socket)) {
      watch_data(skb, tcp_offset(skb, bpf_ntohs(first_word)), tcp, connection);
    }
  }
  return DELIVER;
}

static __always_inline void write_mark(struct __sk_buff *skb, __u8 dscp) {
  struct {
    __be16 ether_type;
    __be16 first_word;
  } start;
  if (bpf_skb_load_bytes(skb, ETH_HLEN - sizeof(__be16), &start, sizeof start) ||
      start.ether_type != skb->protocol) {
    return;
  }
  int shift = dscp_shift(skb);
  if (bpf_ntohs(start.first_word) >> shift & 0x3f) {
    return; // The application has chosen a class of its own.
  }
  __be16 marked = start.first_word | bpf_htons(dscp << shift);
  if (!bpf_skb_store_bytes(skb, ETH_HLEN, &marked, sizeof marked, 0) &&
      skb->protocol == bpf_htons(ETH_P_IP)) {
    bpf_l3_csum_replace(skb, ETH_HLEN + __builtin_offsetof(struct iphdr, check), start.first_word,
                        marked, sizeof marked);
  }
}

// Only the cgroup's sockets have an entry, so all others pass untouched.
SEC("tc")
int on_egress(struct __sk_buff *skb) {
  struct bpf_sock *socket = skb->sk;
  socket = socket ? bpf_sk_fullsock(socket) : 0;
  struct bpf_tcp_sock *tcp = socket ? bpf_tcp_sock(socket) : 0;
  if (!tcp || !is_established(socket) ||
      (skb->protocol != bpf_htons(ETH_P_IP) && skb->protocol != bpf_htons(ETH_P_IPV6))) {
    return NEXT_PROGRAM;
  }
  struct connection *connection = bpf_sk_storage_get(&connections, socket, 0, 0);
  if (!connection) {
    return NEXT_PROGRAM;
  }
  // The kernel counts a timeout before it retransmits, so the request rides on that very packet.
  __u32 timeouts = tcp->icsk_retransmits;
  if (timeouts > connection->timeouts) {
    request(connection, TIMEOUT_REQUESTS);
  }
  connection->timeouts = timeouts;
  if (connection->mark) {
    write_mark(skb, connection->mark | (connection->pending ? ECHO : 0));
  }
  return NEXT_PROGRAM;
}
