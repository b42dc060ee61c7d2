// The left-hand side: scenes by device, worst first, with the filters above them.
"use strict";
/* global element, byId, badge, count, statusOf, statuses, targetName, showResult, flipPictures */

const results = window.refrastResults.results;
const statusOrder = Object.keys(statuses);
const search = /** @type {HTMLInputElement} */ (byId("search"));
let statusFilter = "";

/** Two devices of one model have the same name, so a repeat gets a column of its own. */
function arrange() {
  /** @type {Map<string, Map<string, number>>} */
  const scenes = new Map();
  /** @type {Set<string>} */
  const columns = new Set();
  results.forEach((result, index) => {
    const cells = scenes.get(result.scene) || new Map();
    let column = targetName(result);
    for (let repeat = 2; cells.has(column); ++repeat) column = `${targetName(result)} ${repeat}`;
    scenes.set(result.scene, cells.set(column, index));
    columns.add(column);
  });
  return {scenes, columns: [...columns]};
}

/** The folders that all the scenes' paths begin with. */
function commonFolder() {
  let folder = results.length > 0 ? results[0].scene.replace(/[^/]*$/, "") : "";
  while (results.some((result) => !result.scene.startsWith(folder))) {
    folder = folder.replace(/[^/]*\/$/, "");
  }
  return folder;
}

function makeRows() {
  const {scenes, columns} = arrange();
  const skipped = commonFolder().length;
  const rows = [...scenes].map(([scene, cells]) => {
    const found = [...cells.values()].map((index) => statusOf(results[index]));
    const worst = Math.min(...found.map((status) => statusOrder.indexOf(status)));
    const first = [...cells.values()][found.indexOf(statusOrder[worst])];
    const name = element("a", {href: `#${first}`}, scene.slice(skipped).replace(/\.toml$/, ""));
    const node = element("tr", {}, element("th", {scope: "row"}, name), ...columns.map((column) => {
      const index = cells.get(column);
      if (index === undefined) return element("td");
      return element("td", {}, element("a", {"href": `#${index}`, "data-result": String(index)},
          badge(statusOf(results[index])), results[index].omissions ? " partial" : ""));
    }));
    return {scene, found, worst, first, node};
  }).sort((a, b) => a.worst - b.worst);
  const heads = ["scene", ...columns].map((name) => element("th", {scope: "col"}, name));
  const body = element("tbody");
  for (const row of rows) body.append(row.node);
  byId("scenes").append(element("thead", {}, element("tr", {}, ...heads)), body);
  return rows;
}

const rows = makeRows();

function applyFilters() {
  const text = search.value.toLowerCase();
  for (const row of rows) {
    row.node.hidden = (statusFilter !== "" && !row.found.includes(statusFilter)) ||
      !row.scene.toLowerCase().includes(text);
  }
  byId("nothing").toggleAttribute("hidden", rows.some((row) => !row.node.hidden));
  for (const button of document.querySelectorAll("#filters button")) {
    const chosen = button.getAttribute("data-filter") === statusFilter;
    button.setAttribute("aria-pressed", String(chosen));
  }
}

function makeFilters() {
  for (const status of ["", ...statusOrder]) {
    const matches = results.filter((result) => status === "" || statusOf(result) === status);
    if (matches.length === 0) continue;
    const button = element("button", {"data-filter": status}, status ? badge(status) : "all",
        ` ${count(matches.length)}`);
    button.onclick = () => {
      statusFilter = status;
      applyFilters();
    };
    byId("filters").append(button);
  }
}

function showChosen() {
  const index = location.hash || rows.length === 0 ? Number(location.hash.slice(1)) : rows[0].first;
  if (!results[index]) return;
  for (const link of document.querySelectorAll(`[aria-current], [data-result="${index}"]`)) {
    link.setAttribute("aria-current", String(link.getAttribute("data-result") === String(index)));
  }
  showResult(results[index], results);
}

search.oninput = applyFilters;
window.onhashchange = showChosen;
document.onkeydown = (event) => {
  const plain = event.target !== search && !event.ctrlKey && !event.metaKey;
  if (plain && event.key.toLowerCase() === "f") flipPictures();
};
makeFilters();
applyFilters();
showChosen();
