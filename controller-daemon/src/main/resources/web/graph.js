// The drawing of the network.

import cytoscape from "./cytoscape.js";
import { placeHosts, placeSwitches } from "./layout.js";
import { hostName } from "./panels.js";

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const halo = (name) => ({ "underlay-color": colour(name), "underlay-opacity": 0.38, "underlay-padding": 11 });
const labelled = { "text-background-color": "#f7f9fb", "text-background-opacity": 0.9, "text-background-padding": 2 };

const STYLE = Object.entries({
  "node, edge": { label: "data(label)", "font-size": 12, "min-zoomed-font-size": 6, color: colour("ink") },
  "node[kind='switch']": {
    shape: "round-rectangle", width: "data(width)", height: 28, "background-color": colour("ink"),
    color: "#fff", "font-size": 14, "text-valign": "center", "text-max-width": 130, "text-wrap": "ellipsis",
  },
  "node[kind='switch'][!connected]": { "background-color": colour("down") },
  "node[kind='host']": {
    width: 15, height: 15, "background-color": "#fff", "border-width": 2, "border-color": colour("faint"),
    "font-size": 10, "text-valign": "bottom", "text-margin-y": 3, ...labelled,
  },
  "node.above": { "text-valign": "top", "text-margin-y": -3 },
  "edge": { "curve-style": "bezier", "line-color": colour("unused"), width: 1, "font-size": 11, ...labelled },
  "edge[kind='link']": { width: "data(width)" },
  "edge[look='protected']": { "line-color": colour("protected") },
  "edge[look='partial']": { "line-color": colour("partial") },
  "edge[look='unprotected']": { "line-color": colour("unprotected") },
  "edge[look='down']": { "line-color": colour("down"), "line-style": "dashed" },
  "edge[look='drained']": { "line-color": colour("drained"), "line-style": "dotted" },
  "edge.backup": halo("backup"),
  "edge.primary": halo("primary"),
  "edge.supposed": { ...halo("down"), label: "✕", "font-size": 20, color: colour("down") },
  "node.picked": { "background-color": colour("primary"), "border-color": colour("primary") },
  "node.cut-off": { "border-color": colour("down"), "border-width": 4 },
  "node.found": halo("primary"),
}).map(([selector, style]) => ({ selector, style }));

export const cy = cytoscape({
  container: document.getElementById("graph"),
  style: STYLE,
  minZoom: 0.05,
  maxZoom: 2,
  autounselectify: true,
  boxSelectionEnabled: false,
});

let userHasMoved = false;
cy.on("dragfree scrollzoom pinchzoom dragpan", () => (userHasMoved = true));
cy.on("resize", () => userHasMoved || cy.fit(undefined, 24));
cy.on("drag", "node[kind='switch']", (event) => arrangeHosts(event.target));

function arrangeHosts(node) {
  const hosts = node.neighborhood("node[kind='host']");
  const others = node.neighborhood("node[kind='switch']").map((each) => each.position());
  const places = placeHosts(node.position(), others, hosts.length);
  hosts.positions((_, i) => places[i]);
  hosts.forEach((host, i) => void host.toggleClass("above", places[i].y < node.position().y));
}

export function arrange() {
  const switches = cy.nodes("[kind='switch']");
  const links = cy.edges("[kind='link']").map((edge) => [edge.data("source"), edge.data("target")]);
  const places = placeSwitches(switches.map((node) => node.id()).sort(), links);
  switches.positions((node) => places.get(node.id()));
  switches.forEach(arrangeHosts);
  userHasMoved = false;
  cy.fit(undefined, 24);
}

function linkElement(link, protection, thinnest) {
  const percent = Math.round(100 * link.utilisation);
  return {
    id: link.id, kind: "link", source: link.a.switch, target: link.b.switch,
    look: link.state === "up" ? (protection.get(link.id)?.state ?? "unused") : link.state,
    width: thinnest + Math.round(9 * Math.min(1, link.utilisation)),
    label: percent > 0 ? `${percent}%` : "",
  };
}

/** Changes only what differs, so that positions stay and a large network redraws quickly. */
export function draw({ switches, links, protection }, hosts) {
  const known = new Set(switches.map(({ id }) => id));
  const attached = hosts.filter((host) => known.has(host.switch));
  const thinnest = switches.length > 50 ? 7 : 3; // A large network is seen from further away.
  const wanted = [
    ...switches.map(({ id, name, connected }) =>
      ({ id, kind: "switch", label: name, connected, width: Math.min(140, 20 + 9 * name.length) })),
    ...attached.map((host) => ({ id: host.mac, kind: "host", label: hostName(host) })),
    ...attached.map((host) =>
      ({ id: `${host.mac}@${host.switch}`, kind: "access", source: host.mac, target: host.switch, label: "" })),
    ...links.filter(({ a, b }) => known.has(a.switch) && known.has(b.switch))
      .map((link) => linkElement(link, protection, thinnest)),
  ];
  const byId = new Map(wanted.map((data) => [data.id, data]));
  const added = [];
  cy.batch(() => {
    cy.elements()
      .filter((each) => !byId.has(each.id()) || byId.get(each.id()).target !== each.data("target"))
      .remove();
    for (const data of wanted) {
      const element = cy.getElementById(data.id);
      if (element.empty()) added.push(data);
      else if (Object.keys(data).some((key) => element.data(key) !== data[key])) element.data(data);
    }
    cy.add(added.map((data) => ({ data })));
  });
  const grew = (kind) => added.some((data) => data.kind === kind);
  if (grew("switch") || (grew("link") && !userHasMoved)) {
    arrange();
  } else if (grew("access")) {
    added.filter(({ kind }) => kind === "access").forEach(({ target }) => arrangeHosts(cy.getElementById(target)));
    if (!userHasMoved) cy.fit(undefined, 24);
  }
}

/** Gives a class to the elements with these ids, and takes it from all others. */
export function mark(name, ids) {
  const chosen = new Set(ids);
  cy.batch(() => cy.elements().forEach((each) => void each.toggleClass(name, chosen.has(each.id()))));
}

export function zoomTo(id) {
  mark("found", [id]);
  userHasMoved = true;
  cy.zoom(1);
  cy.center(cy.getElementById(id));
}
