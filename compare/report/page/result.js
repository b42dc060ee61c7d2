// The right-hand side: one result with its findings, pictures and explanations.
"use strict";
/* global element, byId, badge, count, counted, statusOf, sceneStem, targetName */
/* global timingChart, Viewer, verdictNames */
/* exported showResult, flipPictures */

/** @type {Viewer | undefined} */
let viewer;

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
    ["Failed expectation", result.failedExpectations],
    ["On the known-failures list", result.knownFailure === undefined ? [] : [result.knownFailure]],
    ["Note", result.notes],
  ];
  return kinds.flatMap(([label, texts = []]) =>
    texts.map((text) => element("p", {class: "remark"}, element("b", {}, `${label}: `), text)));
}

/**
 * @param {Finding} finding
 * @param {() => void} show
 */
function findingCard(finding, show) {
  const violation = finding.kind === "violation";
  const facts = [
    finding.stage && `stage: ${finding.stage}`, finding.draw >= 0 && `draw ${finding.draw}`,
    finding.line && `line ${finding.line}`, finding.anchor,
    violation && (finding.bound === "spec" ? "the spec's bound" : "an assumed bound"),
    `${finding.where} at (${finding.x}, ${finding.y})`,
  ];
  const card = element("button", {class: "finding"}, badge(violation ? "violation" : "undefined"),
      element("b", {}, ` ${count(finding.count)} × ${finding.cause}`),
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
  const findings = result.findings || [];
  if (details.planes.length > 0) showPlane(0);
  if (findings.length > 0) showFinding(findings[0]);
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
      result.description ? element("p", {}, result.description) : "", ...remarks(result), body,
      result.frameMs ? timingChart(results, result.scene) : "");
  if (result.details) {
    loadDetails(result, body);
  } else {
    body.append(...(result.findings || []).map((finding) => findingCard(finding, () => {})));
  }
}
