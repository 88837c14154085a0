// The two questions that the verifier answers: which way, and what if. Neither touches the network.

import { ask } from "./api.js";
import { mark } from "./graph.js";
import { byId, count, element, hostName } from "./panels.js";

const LONG_PATH = 8;

const supposed = new Set();
let view = { hosts: [], links: [] };

const hint = (text) => element("p", "hint", text);
const linkName = (id) => view.links.find((link) => link.id === id)?.name ?? id;
const findHost = (text) => view.hosts.find(({ mac, addresses }) => mac === text || addresses.includes(text));
const nameOf = (mac) => hostName(findHost(mac) ?? { mac, addresses: [] });

export const pickedHosts = () => ["from", "to"].map((id) => findHost(byId(id).value.trim())).filter(Boolean);

/** Makes a function that fills a panel with its newest question's answer, and ignores older ones. */
function panel(id, question, show) {
  let newest = 0;
  return async () => {
    const mine = ++newest;
    byId(id).ariaBusy = "true";
    const [answer, error] = await question().then((value) => [value], (failure) => [null, failure]);
    if (mine !== newest) return;
    byId(id).ariaBusy = "false";
    const content = show(answer);
    byId(id).replaceChildren(...(error ? [element("p", "bad", error.message)] : content));
  };
}

function route(tag, kind, title, { verdict, description, path }) {
  const end = verdict === "delivered" ? "" : element("span", "bad", ` (${description})`);
  return element(tag, `route ${kind}`, element("b", "", `${title} `), path.join(" › "), end);
}

/** Leaves out the start and the end that a long backup path shares with the primary. */
function detour(path, primary) {
  const differs = (list, other) => list.findIndex((name, i) => name !== other[i]);
  const head = differs(path, primary) - 1;
  const tail = differs([...path].reverse(), [...primary].reverse()) - 1;
  if (path.length <= LONG_PATH || head < 0 || head + tail >= path.length) return path;
  return [...(head > 0 ? ["…"] : []), ...path.slice(head, path.length - Math.max(tail, 0)), ...(tail > 0 ? ["…"] : [])];
}

function showPaths(trace) {
  const working = (trace?.backups ?? []).filter(({ verdict }) => verdict === "delivered");
  const markAllBackups = () => mark("backup", working.flatMap(({ links }) => links));
  mark("primary", trace?.links ?? []);
  markAllBackups();
  if (!trace) return [hint("Click two hosts to see their primary and backup paths.")];
  const backups = trace.backups.map((backup) => {
    const row = route("li", "backup", `If ${linkName(backup.failed)} fails`, { ...backup, path: detour(backup.path, trace.path) });
    row.tabIndex = 0;
    row.onmouseenter = row.onfocus = () => mark("backup", backup.links);
    row.onmouseleave = row.onblur = markAllBackups;
    return row;
  });
  return [route("p", "primary", supposed.size ? "With those links failed" : "Primary", trace),
    element("ul", "", ...backups)];
}

const tracePaths = panel("paths", async () => {
  const [from, to, match] = ["from", "to", "match"].map((id) => byId(id).value.trim());
  return from && to ? ask("trace", { from, to, traffic: match || null, failed: [...supposed] }) : null;
}, showPaths);

/** A host that is cut off takes a pair from every other, and those others are not the news. */
function worstHit(pairs) {
  const hits = new Map();
  pairs.flatMap(({ from, to }) => [from, to]).forEach((mac) => hits.set(mac, (hits.get(mac) ?? 0) + 1));
  const most = Math.max(...hits.values());
  return [...hits.keys()].filter((mac) => hits.get(mac) === most);
}

function showVerdict(verdict) {
  mark("cut-off", worstHit(verdict?.examples ?? []));
  if (!verdict) return [hint("The verifier answers from the installed rules. No link is touched.")];
  const { pairs, unrouted, lost, disconnected, examples } = verdict;
  const routed = count(pairs - unrouted, "host pair");
  const say = (applies, mood, text) => (applies ? [element("p", mood, text)] : []);
  return [
    ...say(!examples.length && pairs > unrouted, "good", `All ${routed} stay connected, with no help from the controller.`),
    ...say(lost, "bad", `${lost} of ${routed} would suffer until the controller repairs them.`),
    ...say(disconnected, "bad", `${disconnected} of ${routed} would have no path left.`),
    ...say(unrouted, "hint", `Left out: ${count(unrouted, "pair")} that the rules do not carry even now.`),
    ...say(!pairs, "hint", "There are no two hosts to ask about."),
    element("ul", "hint", ...examples.map(({ from, to, description }) =>
      element("li", "", `${nameOf(from)} › ${nameOf(to)}: ${description}`))),
  ];
}

const verifyFailures = panel("verdict",
  async () => (supposed.size ? ask("what-if", { failed: [...supposed] }) : null), showVerdict);

/** Asks both questions again. */
export function answer() {
  mark("picked", pickedHosts().map(({ mac }) => mac));
  mark("supposed", supposed);
  byId("supposed").replaceChildren(...[...supposed].map((id) =>
    Object.assign(element("button", "", `${linkName(id)} ✕`), { onclick: () => toggleLink(id) })));
  return Promise.all([tracePaths(), verifyFailures()]);
}

export function setView(newest) {
  view = newest;
  for (const id of supposed) {
    if (!view.links.some((link) => link.id === id && link.state === "up")) supposed.delete(id);
  }
}

export function toggleLink(id) {
  const works = view.links.some((link) => link.id === id && link.state === "up");
  if (!supposed.delete(id) && works) supposed.add(id);
  answer();
}

export function clearLinks() {
  supposed.clear();
  answer();
}

/** The first click picks the source, the second the destination, and the third starts again. */
export function pickHost(mac) {
  const startsAgain = !byId("from").value || byId("to").value;
  byId("to").value = "";
  byId(startsAgain ? "from" : "to").value = nameOf(mac);
  answer();
}
