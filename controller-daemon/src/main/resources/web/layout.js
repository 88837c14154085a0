// Where nodes go. Switches are pulled, pair by pair, toward distances that match their hop counts
// (stress minimisation by stochastic descent), which keeps rings round and grids square.

const LINK_LENGTH = 130;
const HOST_DISTANCE = 48;
const ROUNDS = 30;

function hopCounts(neighbours, start) {
  const hops = neighbours.map(() => Infinity);
  hops[start] = 0;
  const queue = [start];
  for (const at of queue) {
    for (const next of neighbours[at]) {
      if (hops[next] === Infinity) {
        hops[next] = hops[at] + 1;
        queue.push(next);
      }
    }
  }
  return hops;
}

/** Turns the picture so that its links lie along the axes as far as they can, and it is wide. */
function straighten(points, neighbours) {
  const angles = neighbours.flatMap((ends, i) =>
    ends.map((j) => Math.atan2(points[j].y - points[i].y, points[j].x - points[i].x)));
  const sum = (wave) => angles.reduce((total, angle) => total + wave(4 * angle), 0);
  const turn = (by) => points.forEach(({ x, y }, i) => {
    points[i] = { x: x * Math.cos(by) - y * Math.sin(by), y: x * Math.sin(by) + y * Math.cos(by) };
  });
  const extent = (axis) => Math.max(...points.map((p) => p[axis])) - Math.min(...points.map((p) => p[axis]));
  turn(-Math.atan2(sum(Math.sin), sum(Math.cos)) / 4);
  if (extent("y") > extent("x")) turn(Math.PI / 2);
}

/** Returns a position for each of `ids`. The same network always gets the same picture. */
export function placeSwitches(ids, links) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const index = new Map(ids.map((id, i) => [id, i]));
  const neighbours = ids.map(() => []);
  for (const [a, b] of links) {
    neighbours[index.get(a)].push(index.get(b));
    neighbours[index.get(b)].push(index.get(a));
  }
  const apart = Math.sqrt(ids.length) + 1; // For switches that no path joins.
  const pairs = ids.flatMap((_, i) =>
    hopCounts(neighbours, i).slice(0, i).map((hops, j) => [i, j, hops === Infinity ? apart : hops]));
  const widest = pairs.reduce((most, pair) => Math.max(most, pair[2]), 1);
  const points = ids.map(() => ({ x: random(), y: random() }));
  for (let round = 0; round < ROUNDS; round++) {
    const step = widest ** 2 * (0.05 / widest ** 2) ** (round / (ROUNDS - 1));
    for (let left = pairs.length; left > 0; left--) {
      const pick = Math.floor(random() * left);
      const [i, j, hops] = pairs[pick];
      [pairs[pick], pairs[left - 1]] = [pairs[left - 1], pairs[pick]];
      const dx = points[i].x - points[j].x;
      const dy = points[i].y - points[j].y;
      const length = Math.sqrt(dx * dx + dy * dy) || 1e-6;
      const pull = (Math.min(step / hops ** 2, 1) * (length - hops)) / (2 * length);
      points[i].x -= pull * dx;
      points[i].y -= pull * dy;
      points[j].x += pull * dx;
      points[j].y += pull * dy;
    }
  }
  straighten(points, neighbours);
  // A dense network has few hops between many switches, and needs longer links to make room.
  const scale = LINK_LENGTH * Math.max(1, Math.sqrt(ids.length) / widest);
  return new Map(ids.map((id, i) => [id, { x: points[i].x * scale, y: points[i].y * scale }]));
}

/** Returns positions for `count` hosts in the widest gap between their switch's links. */
export function placeHosts(centre, neighbours, count) {
  const angles = neighbours.map(({ x, y }) => Math.atan2(y - centre.y, x - centre.x)).sort((a, b) => a - b);
  let [start, width] = [0, angles.length ? 0 : 2 * Math.PI];
  angles.forEach((angle, i) => {
    const gap = (angles[i + 1] ?? angles[0] + 2 * Math.PI) - angle;
    if (gap > width) [start, width] = [angle, gap];
  });
  const distance = Math.max(HOST_DISTANCE, (count * 24) / width);
  return Array.from({ length: count }, (_, i) => {
    const angle = start + (width * (i + 1)) / (count + 1);
    return { x: centre.x + distance * Math.cos(angle), y: centre.y + distance * Math.sin(angle) };
  });
}
