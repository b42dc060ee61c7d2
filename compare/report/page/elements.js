// What the page's scripts share. Text from results only ever enters the page as text nodes.
"use strict";
/* exported element, byId, sceneStem, targetName, statusOf, badge, count, counted, percent */
/* exported statuses */

/** Each status has a symbol as well as a colour. Worst first.
 * @type {Record<string, string>} */
const statuses = {
  "violation": "✕", "fail": "✕", "error": "!", "unexpected pass": "↑", "known failure": "⊘",
  "unusual": "◇", "undefined": "?", "skipped": "–", "allowed": "≈", "identical": "=",
  "pass": "✓",
};

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} path */
function sceneStem(path) {
  return path.replace(/^.*\//, "").replace(/\.toml$/, "");
}

/** @param {Result} result */
function targetName(result) {
  return result.device.split(" (")[0] + (result.build ? ` [${result.build}]` : "");
}

/** @param {Result} result */
function statusOf(result) {
  const wrong = result.verdict === "violation" || result.verdict === "fail";
  const failed = wrong || result.deviceError || result.failedExpectations || result.failedOn;
  if (result.unexpectedPass) return "unexpected pass";
  if (failed && result.knownFailure !== undefined) return "known failure";
  if (wrong) return result.verdict;
  if (result.failedExpectations || result.failedOn) return "fail";
  return result.unusual && result.verdict !== "error" ? "unusual" : result.verdict;
}

/** Rounded down, so that 100% means all.
 * @param {number} share */
function percent(share) {
  return `${Math.floor(100 * share + 1e-9)}%`;
}

/** @param {string} status */
function badge(status) {
  return element("span", {class: "badge", "data-status": status},
      element("b", {"aria-hidden": "true"}, statuses[status]), status);
}

/** @param {number} number */
function count(number) {
  return number.toLocaleString("en");
}

/** @param {number} number @param {string} noun */
function counted(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}
