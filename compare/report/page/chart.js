// Frame times as bars, for the results of `refrast bench`.
"use strict";
/* global element, counted, sceneStem, targetName */
/* exported timingChart */

/** @param {number} ms */
function milliseconds(ms) {
  return `${ms.toFixed(ms >= 100 ? 0 : ms >= 10 ? 1 : 2)} ms`;
}

/**
 * @param {{label: string, ms: number, note?: string, low?: number, high?: number}[]} bars
 * @param {string} title
 */
function barGroup(bars, title) {
  if (bars.length === 0) return "";
  const longest = Math.max(...bars.map((bar) => bar.high || bar.ms));
  /** @type {(ms: number) => string} */
  const share = (ms) => `${100 * ms / longest}%`;
  const rows = bars.flatMap(({label, ms, note = "", low = ms, high = ms}) => {
    const bar = element("i", {class: label === "reference" ? "bar reference" : "bar"});
    const spread = element("i", {class: "spread"});
    bar.style.width = share(ms);
    Object.assign(spread.style, {left: share(low), width: share(high - low)});
    return [element("span", {}, label), element("span", {class: "track"}, bar, spread),
      element("span", {class: "figure"}, milliseconds(ms)), element("span", {}, note)];
  });
  return element("section", {class: "bars"}, element("h4", {}, title), ...rows);
}

/** @param {Result[]} timed */
function meanRatios(timed) {
  const devices = new Set(timed.filter((result) => result.ratio).map(targetName));
  return [...devices].map((device) => {
    const logs = timed.flatMap((result) =>
      result.ratio && targetName(result) === device ? [Math.log(result.ratio)] : []);
    const mean = Math.exp(logs.reduce((sum, each) => sum + each) / logs.length);
    return element("p", {}, "The reference is ", element("b", {}, `${mean.toFixed(2)}×`),
        ` as fast as ${device}: the geometric mean over ${counted(logs.length, "scene")}.`);
  });
}

/**
 * Every scene's frame times, after the reference's stages and thread sweep for one scene.
 * @param {Result[]} results
 * @param {string} shownScene
 */
function timingChart(results, shownScene) {
  const timed = results.filter((result) => result.frameMs);
  const scenes = [...new Set(timed.map((result) => result.scene))].map((scene) => barGroup(
      timed.filter((result) => result.scene === scene).map((result) => ({
        label: targetName(result), ms: result.frameMs || 0,
        low: result.lowerQuartileMs, high: result.upperQuartileMs,
        note: result.ratio ? `${result.ratio.toFixed(2)}×` : "",
      })), sceneStem(scene)));
  const [shown] = timed.filter((result) => result.scene === shownScene);
  const stages = (shown.stages || []).map(({name, ms}) => ({label: name, ms}));
  const sweep = (shown.sweep || [])
      .map((each) => ({label: String(each.threads), ms: each.frameMs}));
  return element("div", {id: "chart"},
      element("div", {class: "chart"}, barGroup(stages, "The reference by stage"),
          barGroup(sweep, "The reference by threads")),
      element("h3", {}, "Frame times of all scenes"), ...meanRatios(timed),
      element("p", {class: "quiet"}, "Medians; the line spans the quartiles. Shorter is faster."),
      element("div", {class: "chart"}, ...scenes));
}
