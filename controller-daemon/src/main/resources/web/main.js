// Keeps the page in step with the daemon, and wires up its controls.

import { ask, follow, pause } from "./api.js";
import { arrange, cy, draw, zoomTo } from "./graph.js";
import { byId, showHover, showState, showSummary, showTimeline } from "./panels.js";
import { answer, clearLinks, pickedHosts, pickHost, setView, toggleLink } from "./questions.js";

const REFRESH_MS = 2000;
const ANALYSIS_MS = 5000;
const LEAST_PAUSE_MS = 200;
const KEPT_EVENTS = 5000;
/** With more hosts than this, only the picked ones are drawn unless the user asks. */
const CROWD = 60;

const view = { switches: [], links: [], hosts: [], protection: new Map() };
const analysis = { stale: true, restsUntil: 0, expires: 0 };
let events = [];
let hostsChosen = false;
let refreshNow = () => {};

function redraw() {
  if (!hostsChosen) byId("show-hosts").checked = view.hosts.length <= CROWD;
  draw(view, byId("show-hosts").checked ? view.hosts : [...new Set(pickedHosts())]);
}

/**
 * Runs beside the refreshes, after each event, and now and then for rules that change with none.
 * It costs the daemon CPU, so on a large network the page rests in proportion.
 */
async function analyse() {
  const started = performance.now();
  if (started < analysis.restsUntil || (!analysis.stale && started < analysis.expires)) return;
  Object.assign(analysis, { stale: !view.status.settled, restsUntil: Infinity });
  await answer();
  const coverage = await ask("protection").catch(() => []);
  view.protection = new Map(coverage.map((link) => [link.id, link]));
  const now = performance.now();
  Object.assign(analysis, { restsUntil: now + (now - started), expires: now + ANALYSIS_MS + 20 * (now - started) });
  byId("checking").hidden = !analysis.stale;
  redraw();
}

async function refreshForEver() {
  for (;;) {
    const hurry = new Promise((resolve) => (refreshNow = resolve));
    try {
      [view.status, view.switches, view.links, view.hosts] =
        await Promise.all(["status", "switches?all=true", "links?all=true", "hosts"].map((path) => ask(path)));
      setView(view);
      showSummary(view);
      redraw();
      analyse();
    } catch (error) {
      showState(error instanceof TypeError ? "The daemon does not answer" : error.message, "bad");
    }
    await Promise.all([pause(LEAST_PAUSE_MS), Promise.race([hurry, pause(REFRESH_MS)])]);
    while (document.hidden) await pause(LEAST_PAUSE_MS);
  }
}

async function followForEver() {
  for (;;) {
    await follow(() => showTimeline((events = [])), (news) => {
      events = events.concat(news).slice(-KEPT_EVENTS);
      showTimeline(events);
      analysis.stale = true;
      byId("checking").hidden = false;
      refreshNow();
    }).catch(() => refreshNow()); // The refresh reports that the daemon has gone.
    await pause(REFRESH_MS);
  }
}

function reask() {
  redraw();
  answer();
}

cy.on("tap", "node[kind='host']", (event) => pickHost(event.target.id()));
cy.on("tap", "edge[kind='link']", (event) => toggleLink(event.target.id()));
cy.on("mouseover", "*", (event) => showHover(view, event.target.id()));
cy.on("mouseout", "*", () => showHover(view, null));

for (const id of ["from", "to", "match"]) byId(id).onchange = reask;
byId("clear-hosts").onclick = () => {
  byId("from").value = byId("to").value = byId("match").value = "";
  reask();
};
byId("clear-links").onclick = clearLinks;
byId("link").onchange = ({ target }) => {
  const link = view.links.find(({ name }) => name === target.value.trim());
  if (link) {
    target.value = "";
    toggleLink(link.id);
  }
};
byId("find").onchange = ({ target }) => {
  const found = view.switches.find(({ name, id }) => [name, id].includes(target.value.trim()));
  if (found) zoomTo(found.id);
};
byId("show-hosts").onchange = () => {
  hostsChosen = true;
  reask();
};
byId("arrange").onclick = arrange;
byId("all-events").onchange = () => showTimeline(events);

answer();
refreshForEver();
followForEver();
