// Lets one copy of a packet leave a switch that it reached over several paths.
//
// Packets carry no sequence number, so equal packets are counted by lane: a port and the VLAN tags
// on it. A path never duplicates, so the sender sent as many as the busiest incoming lane brought,
// and no outgoing lane may carry more. Arrivals are only counted, because a userspace switch has
// its copy of a frame before an ingress program could drop it.
#include "agent.h"

#include <linux/if_ether.h>

#define BUCKETS 32768
#define WAYS 4
#define LANES 6
#define MAX_TAGS 3
#define CHUNK 64
#define MAX_CHUNKS 24 // Longer packets are told apart by their start, checksums included.

enum { DUPLICATES, EVICTED };

SETTING __u64 window_ns;

struct lane {
  __u32 id;
  __u32 copies;
};

// What is known of all the packets that have one digest.
struct tally {
  __u64 digest;
  __u64 window_start;
  __u32 sent;          // By the sender, as far as arrivals show.
  __u32 sent_at_start; // The same when the window started.
  __u32 settled;       // So many are too old for another copy to come.
  struct lane lanes[LANES];
};

struct bucket {
  struct bpf_spin_lock lock;
  struct tally ways[WAYS];
};

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, BUCKETS);
  __type(key, __u32);
  __type(value, struct bucket);
} tallies SEC(".maps");

struct sighting {
  __u64 digest;
  __u32 lane;
};

static __always_inline __u64 mix(__u64 state, __u64 word) {
  state = (state ^ word) * 0x9e3779b97f4a7c15ULL;
  return state ^ state >> 29;
}

// Not static, so that the verifier checks it once instead of once for each caller's state.
__noinline __u64 digest_bytes(struct __sk_buff *skb, __u32 offset, __u32 length) {
  __u64 digest = length;
  for (__u32 chunk = 0; chunk < MAX_CHUNKS; chunk++) {
    __u64 words[CHUNK / 8] = {};
    __u64 size = (__u64)length - chunk * CHUNK;
    if (size > CHUNK) {
      size = CHUNK;
    }
    // Linux 6.1's verifier learns a lower bound from this, and none from comparing with 0.
    __u64 last = size - 1;
    barrier_var(last);
    if (last >= CHUNK || bpf_skb_load_bytes(skb, offset + chunk * CHUNK, words, last + 1)) {
      break;
    }
    for (int i = 0; i < CHUNK / 8; i++) {
      digest = mix(digest, words[i]);
    }
    if (size < CHUNK) {
      break;
    }
  }
  return digest;
}

// Returns false for all but unicast IP. The digest leaves out tags and padding, which paths change.
static __always_inline bool identify(struct __sk_buff *skb, bool leaving, struct sighting *seen) {
  __u64 addresses[2] = {};
  __be16 words[4]; // An EtherType and what follows it.
  __u32 offset = 2 * ETH_ALEN;
  __u64 lane = mix(skb->ifindex, skb->vlan_present ? (__u64)skb->vlan_tci << 32 : 0);

  if (bpf_skb_load_bytes(skb, 0, addresses, 2 * ETH_ALEN) || *(__u8 *)addresses & 1) {
    return false;
  }
  for (int tags = 0;; tags++, offset += 4) {
    if (tags > MAX_TAGS || bpf_skb_load_bytes(skb, offset, words, sizeof words)) {
      return false;
    }
    if (words[0] != bpf_htons(ETH_P_8021Q) && words[0] != bpf_htons(ETH_P_8021AD)) {
      break;
    }
    lane = mix(lane, words[1]);
  }
  __u32 length;
  if (words[0] == bpf_htons(ETH_P_IP)) {
    length = bpf_ntohs(words[2]);
  } else if (words[0] == bpf_htons(ETH_P_IPV6)) {
    length = 40 + bpf_ntohs(words[3]);
  } else {
    return false;
  }
  seen->digest = mix(mix(digest_bytes(skb, offset + 2, length), addresses[0]), addresses[1]);
  seen->lane = (__u32)lane << 2 | 2 | leaving; // Never 0, which marks a free lane.
  return true;
}

// Returns the digest's own tally, or else the oldest.
static __always_inline struct tally *choose(struct bucket *bucket, __u64 digest) {
  struct tally *oldest = &bucket->ways[0];
  for (int way = 0; way < WAYS; way++) {
    struct tally *tally = &bucket->ways[way];
    if (tally->digest == digest) {
      return tally;
    }
    if (tally->window_start < oldest->window_start) {
      oldest = tally;
    }
  }
  return oldest;
}

// Forgives what a lane has missed, or a path that was down would be taken for a late one for ever.
static __always_inline void age(struct tally *tally, __u64 now) {
  if ((__s64)(now - tally->window_start) > (__s64)window_ns) {
    tally->settled = tally->sent_at_start;
    tally->sent_at_start = tally->sent;
    tally->window_start = now;
  }
}

// Counts one copy on its lane, and returns whether it is one too many.
static __always_inline bool record(struct tally *tally, __u32 id, bool leaving) {
  for (int i = 0; i < LANES; i++) {
    struct lane *lane = &tally->lanes[i];
    if (lane->id != id && lane->id != 0) {
      continue;
    }
    lane->id = id;
    if (lane->copies < tally->settled) {
      lane->copies = tally->settled;
    }
    // What never arrived by a port came from the controller or the switch, and always passes.
    if (leaving && tally->sent > 0 && lane->copies >= tally->sent) {
      return true;
    }
    lane->copies++;
    if (!leaving && lane->copies > tally->sent) {
      tally->sent = lane->copies;
    }
    break;
  }
  return false;
}

static __always_inline int observe(struct __sk_buff *skb, bool leaving) {
  struct sighting seen;
  if (!identify(skb, leaving, &seen)) {
    return NEXT_PROGRAM;
  }
  __u32 index = seen.digest % BUCKETS;
  struct bucket *bucket = bpf_map_lookup_elem(&tallies, &index);
  if (!bucket) {
    return NEXT_PROGRAM;
  }
  __u64 now = bpf_ktime_get_ns();

  bpf_spin_lock(&bucket->lock);
  struct tally *tally = choose(bucket, seen.digest);
  __s64 elapsed = now - tally->window_start; // Negative if another processor got the lock first.
  bool evicts = tally->digest != seen.digest && elapsed < (__s64)window_ns;
  if (tally->digest != seen.digest || elapsed > 2 * (__s64)window_ns) {
    *tally = (struct tally){.digest = seen.digest, .window_start = now};
  }
  age(tally, now);
  bool surplus = record(tally, seen.lane, leaving);
  bpf_spin_unlock(&bucket->lock);

  if (evicts) {
    count(EVICTED);
  }
  if (surplus) {
    count(DUPLICATES);
    return TC_ACT_STOLEN; // Dropped, without the send error that TC_ACT_SHOT gives the switch.
  }
  return NEXT_PROGRAM;
}

SEC("tc") int on_ingress(struct __sk_buff *skb) { return observe(skb, false); }

SEC("tc") int on_egress(struct __sk_buff *skb) { return observe(skb, true); }
