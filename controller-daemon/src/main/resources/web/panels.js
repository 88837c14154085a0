// Text around the drawing. Names come from switches and hosts, so nothing here parses HTML.

const FAILURES = ["link-down", "switch-disconnected", "reload-failed", "warning"];
const REPAIRS = ["link-up", "repaired", "switch-connected", "link-undrained"];
const SHOWN_EVENTS = 200;

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export const count = (number, one, many = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

/** A host's IPv4 address if it has one, since that is what people know it by. */
export const hostName = (host) => host.addresses.find((address) => !address.startsWith("fe80")) ?? host.mac;

function rate(bitsPerSecond) {
  const unit = Math.max(0, Math.min(3, Math.floor(Math.log10(bitsPerSecond) / 3)));
  return `${Number((bitsPerSecond / 1000 ** unit).toFixed(1))} ${["", "k", "M", "G"][unit]}bit/s`;
}

export function showState(text, mood) {
  Object.assign(byId("state"), { textContent: text, className: mood });
}

function offer(list, names) {
  if ([...byId(list).options].map(({ value }) => value).join() !== names.join()) {
    byId(list).replaceChildren(...names.map((name) => new Option("", name)));
  }
}

export function showSummary({ status, switches, links, hosts }) {
  const apps = status.apps.map(({ name, state }) => (state === "running" ? name : `${name} (${state})`));
  byId("summary").textContent = [
    count(switches.length, "switch", "switches"), count(links.length, "link"), count(hosts.length, "host"),
    apps.join(", ") || "no apps",
  ].join("  ·  ");
  byId("empty").hidden = switches.length > 0;
  const faults = [
    status.links.down && `${count(status.links.down, "link")} down`,
    status.switches.disconnected && `${count(status.switches.disconnected, "switch", "switches")} away`,
  ].filter(Boolean);
  showState([...faults, status.settled ? "Settled" : "Working"].join(" · "), faults.length ? "bad" : "good");
  offer("host-names", hosts.map(hostName));
  offer("link-names", links.map(({ name }) => name));
  offer("switch-names", switches.map(({ name }) => name));
}

function describeLink(link, protection) {
  const lines = [`${link.name}, ${link.state}`,
    `${rate(link.aToB)} →   ← ${rate(link.bToA)}${link.capacity ? `   of ${rate(link.capacity)}` : ""}`];
  if (protection?.paths) {
    const stopped = protection.lost + protection.disconnected;
    lines.push(`Carries ${count(protection.paths, "path")}; its failure would stop ${stopped || "none"}`);
  }
  return lines.join("\n");
}

/** Describes the element with this id, or nothing. */
export function showHover({ switches, links, hosts, protection }, id) {
  const link = links.find((each) => each.id === id);
  const host = hosts.find((each) => each.mac === id);
  const bridge = switches.find((each) => each.id === id);
  const text = (link && describeLink(link, protection.get(id)))
    || (host && [`${host.mac} on ${host.switchName}:${host.port}`, ...host.addresses].join("\n"))
    || (bridge && `${bridge.name}, ${bridge.connected ? "connected" : "disconnected"}\n${bridge.id}`);
  Object.assign(byId("hover"), { textContent: text ?? "", hidden: !text });
}

function mood({ type }) {
  if (FAILURES.includes(type)) return "failure";
  return REPAIRS.includes(type) ? "repair" : "";
}

export function showTimeline(events) {
  const clock = { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3, hourCycle: "h23" };
  const format = new Intl.DateTimeFormat("en", clock);
  const shown = events.filter(({ type }) => byId("all-events").checked || !type.startsWith("host-"));
  byId("timeline").replaceChildren(...shown.slice(-SHOWN_EVENTS).reverse().map((event) => {
    const time = Object.assign(element("time", "", format.format(new Date(event.time))), { title: event.time });
    return element("li", mood(event), time, element("span", "", event.message));
  }));
}
