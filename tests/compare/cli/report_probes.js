// Uses the report as a person would, and notes what it sees for report_test.cpp.
"use strict";
/* global viewer */
/* exported probe, probeViewer, probeList */

/** @typedef {(name: string, value: unknown) => void} Note */

let errorCount = 0;
window.addEventListener("error", () => ++errorCount, true);

/** @param {string} selector */
function all(selector) {
  return /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
}

/** @param {string} selector */
function text(selector) {
  return all(selector)[0].textContent || "";
}

/** @param {() => unknown} condition */
async function until(condition) {
  for (let tries = 0; tries < 100 && !condition(); ++tries) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

/** @param {(note: Note) => Promise<void>} steps */
async function probe(steps) {
  const notes = document.createElement("samp");
  /** @type {Note} */
  const note = (name, value) => notes.append(`${name}: ${value}\n`);
  await steps(note).catch((error) => note("exception", error.stack));
  note("errors", errorCount);
  document.body.replaceChildren(notes);
}

/**
 * The scene's image is 8 x 4 and fills its pane.
 * @param {number} x
 * @param {number} y
 */
function clickPixel(x, y) {
  const canvas = all("figure canvas")[2];
  const box = canvas.getBoundingClientRect();
  canvas.dispatchEvent(new MouseEvent("click", {
    clientX: box.left + (x + 0.5) / 8 * box.width, clientY: box.top + (y + 0.5) / 4 * box.height,
  }));
  return text("#explanation h3");
}

/** @param {Note} note */
async function probeViewer(note) {
  const loaded = () => Boolean(viewer && viewer.images.every((image) => image.naturalWidth === 8));
  await until(loaded);
  note("pictures loaded", loaded());
  note("markup as elements", all("marquee").length);
  const places = ["tbody th", "h2", "main > p:not(.quiet)", "details:last-child pre"];
  note("markup as text",
      places.filter((place) => text(place).includes("<marquee>#%&amp;")).length);
  note("legal pixel", clickPixel(6, 3));
  note("wrong pixel", clickPixel(2, 1));
  note("explains the draw", text("#explanation pre").includes("draw 0"));
  all("#zoom-in")[0].click();
  note("zoomed", viewer && viewer.view.zoom);
  document.dispatchEvent(new KeyboardEvent("keydown", {key: "f"}));
  note("flipped", all("figcaption")[1].textContent === "reference");
}

/** @param {Note} note */
async function probeList(note) {
  const shown = () => all("tbody tr").filter((row) => row.offsetHeight > 0).length;
  note("rows", shown());
  note("first", text("h2").split(" ")[0]);
  all("[data-filter=violation]")[0].click();
  note("violations", shown());
  const box = /** @type {HTMLInputElement} */ (all("#search")[0]);
  box.value = "S307";
  box.dispatchEvent(new Event("input"));
  note("found", shown());
  all("[data-result='0']")[0].click();
  await until(() => all(".bar").length);
  note("bars", all(".bar").map((bar) => bar.style.width));
}
