// The right-hand side: one result with its findings, pictures and explanations.
"use strict";
/* global element, byId, badge, count, counted, statusOf, sceneStem, targetName */
/* global percent, timingChart, Viewer, verdictNames */
/* exported showResult, flipPictures */

/** @type {Viewer | undefined} */
let viewer;
// As in results/summary.cpp.
const littleChecked = 0.75;

function flipPictures() {
  if (viewer) viewer.flip();
}

/** @param {string} word */
function shellWord(word) {
  return /^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {Result} result */
function remarks(result) {
  /** @type {[string, string[] | undefined][]} */
  const kinds = [
    [result.verdict === "skipped" ? "Skipped" : "Error", result.message ? [result.message] : []],
    ["Not the whole frame; left out", result.omissions],
    ["Fails by --fail-on", result.failedOn && [result.failedOn.join(",")]],
    ["Failed expectation", result.failedExpectations],
    ["On the known-failures list", result.knownFailure === undefined ? [] : [result.knownFailure]],
    ["Note", result.notes],
  ];
  return kinds.flatMap(([label, texts = []]) =>
    texts.map((text) => element("p", {class: "remark"}, element("b", {}, `${label}: `), text)));
}

/** @param {Result} result */
function checkedLine(result) {
  if (result.checked === undefined) return "";
  const share = `${percent(result.checked)} of ${result.finalPicture || "the result"}`;
  if (result.checked >= littleChecked) return element("p", {}, `${share} was checked.`);
  return element("p", {class: "remark"}, element("b", {}, "Warning: "),
      `only ${share} was checked; in the rest, a wrong value could pass unnoticed.`);
}

/**
 * Violations, then leads, then what is undefined in the final picture, and the rest last.
 * @param {Result} result
 */
function findingsOf(result) {
  /** @type {(finding: Finding) => number} */
  const rank = ({kind, where}) =>
    kind === "violation" ? 0 : kind === "unusual" ? 1 : where === result.finalPicture ? 2 : 3;
  return [...result.findings || [], ...result.leads || []].sort((a, b) => rank(a) - rank(b));
}

/**
 * @param {Finding} finding
 * @param {() => void} show
 */
function findingCard(finding, show) {
  const violation = finding.kind === "violation";
  const stages = [finding.stage, ...finding.otherStages || []].join(", or ");
  const facts = [
    finding.stage && `stage: ${stages}`, finding.draw >= 0 && `draw ${finding.draw}`,
    finding.line && `line ${finding.line}`, finding.anchor,
    violation && (finding.bound === "spec" ? "the spec's bound" : "an assumed bound"),
    `${finding.where} at (${finding.x}, ${finding.y})`,
  ];
  const status = finding.kind === "notBounded" ? "undefined" : finding.kind;
  const card = element("button", {class: "finding"}, badge(status),
      element("b", {}, ` ${count(finding.count)} × ${finding.cause}`),
      finding.values ? element("code", {}, finding.values) : "",
      element("small", {}, facts.filter(Boolean).join("  ·  ")));
  card.onclick = show;
  return card;
}

/**
 * The explanation of the pixel, or else of the nearest one with the same verdict.
 * @param {Result} result
 * @param {Details} details
 * @param {Viewer} shown
 * @param {number} pixel
 */
function explanation(result, details, shown, pixel) {
  const {x, y} = shown.position(pixel);
  /** @type {(other: number) => number} */
  const distance = (other) => Math.hypot(shown.position(other).x - x, shown.position(other).y - y);
  const [nearest] = (shown.plane.explained || [])
      .filter((each) => shown.verdicts[each.pixel] === shown.verdicts[pixel])
      .sort((a, b) => distance(a.pixel) - distance(b.pixel));
  const verdict = verdictNames[shown.verdicts[pixel]];
  /** @type {HTMLElement[]} */
  const parts = [element("h3", {}, `Pixel (${x}, ${y}) `, badge(verdict))];
  if (!nearest || nearest.pixel !== pixel) {
    const device = shellWord(result.device.split(" (")[0]);
    const command = `refrast explain ${shellWord(result.scene)} ${x} ${y} --device ${device}`;
    parts.push(element("p", {class: "quiet"}, "This pixel's explanation is not in the report; run ",
        element("code", {}, command),
        nearest ? ". Below is the nearest pixel with the same verdict." : "."));
  }
  if (nearest) {
    // Its first two lines are a heading, which only another pixel needs.
    const numbers = nearest.lines.slice(nearest.pixel === pixel ? 2 : 0);
    const lines = numbers.map((number) => details.lines[number]);
    parts.push(element("pre", {},
        ...lines.map((line) => element(line.startsWith(" ") ? "span" : "b", {}, `${line}\n`))));
  }
  return parts;
}

/**
 * @param {Result} result
 * @param {Details} details
 * @param {string} folder
 */
function detailsView(result, details, folder) {
  const stage = element("div");
  const explained = element("div", {"id": "explanation", "aria-live": "polite"});
  const tabs = details.planes.map((plane) => element("button", {}, plane.name));

  /** @param {number} index */
  function showPlane(index) {
    const plane = details.planes[index];
    const shown = viewer = new Viewer(plane, folder, targetName(result), (pixel) => {
      if (plane.runs) explained.replaceChildren(...explanation(result, details, shown, pixel));
    });
    tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", String(i === index)));
    const difference = (result.attachments || [])
        .find((each) => each.name === plane.name && each.differing > 0);
    const summary = difference ? `${difference.format}: ${count(difference.differing)} ` +
      `pixels differ, by at most ${counted(difference.largestSteps, "step")}. ` : "";
    shown.toolbar.prepend(element("span", {class: "tabs"}, ...tabs));
    stage.replaceChildren(shown.node);
    explained.replaceChildren(element("p", {class: "quiet"}, summary,
        "Scroll to zoom, drag to pan", plane.runs ? ", click a pixel for its explanation." : "."));
    return shown;
  }

  /** @param {Finding} finding */
  function showFinding(finding) {
    const index = details.planes.findIndex((plane) => plane.name === finding.where);
    if (index < 0) return;
    showPlane(index).pick(finding.y * details.planes[index].width + finding.x);
  }

  tabs.forEach((tab, index) => (tab.onclick = () => showPlane(index)));
  const findings = findingsOf(result);
  if (details.planes.length > 0) showPlane(0);
  // What is merely undefined in another image does not take the final picture's place.
  const [first] = findings;
  const urgent = first && (first.kind === "violation" || first.kind === "unusual");
  if (urgent || (first && (!result.finalPicture || first.where === result.finalPicture))) {
    showFinding(first);
  }
  return [
    element("div", {class: "findings"},
        ...findings.map((finding) => findingCard(finding, () => showFinding(finding)))),
    stage, explained,
    ...details.shaders.map(({name, text}) =>
      element("details", {}, element("summary", {}, `shader ${name}`), element("pre", {}, text))),
  ];
}

/**
 * Details are loaded only when a result is opened, so that many scenes cost nothing.
 * @param {Result} result
 * @param {HTMLElement} body
 */
function loadDetails(result, body) {
  const folder = (result.details || "").split("/").map(encodeURIComponent).join("/");
  const script = element("script", {src: `${folder}/details.js`});
  script.onload = () => {
    script.remove();
    if (!body.isConnected) return;
    body.replaceChildren(...detailsView(result, window.refrastDetails, folder));
  };
  script.onerror = () => body.append(element("p", {class: "remark"}, `${folder} is missing.`));
  document.head.append(script);
}

/**
 * @param {Result} result
 * @param {Result[]} results All of them.
 */
function showResult(result, results) {
  viewer = undefined;
  const body = element("div");
  byId("result").replaceChildren(
      element("h2", {}, sceneStem(result.scene), " ", badge(statusOf(result))),
      element("p", {class: "quiet"}, `${result.scene} on ${result.device}`,
          result.build ? `, built as ${result.build}` : ""),
      result.description ? element("p", {}, result.description) : "", checkedLine(result),
      ...remarks(result), body, result.frameMs ? timingChart(results, result.scene) : "");
  if (result.details) {
    loadDetails(result, body);
  } else {
    body.append(...findingsOf(result).map((finding) => findingCard(finding, () => {})));
  }
}
