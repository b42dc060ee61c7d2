// The reference, the device and the verdict map of one plane, zoomed and panned together.
"use strict";
/* global element, count */
/* exported Viewer, verdictNames */

const verdictNames = ["identical", "allowed", "undefined", "violation", "unusual"];
// How bad each of them is.
const verdictRanks = [0, 1, 2, 4, 3];
// They get brighter as they get worse, and each has its own mark once pixels are large enough.
const verdictColors = [
  [32, 35, 42], [40, 100, 200], [215, 150, 20], [255, 215, 235], [70, 235, 170],
];
const smallestMarkedPixel = 5;
const largestPixel = 96;

/** @param {HTMLCanvasElement} canvas */
function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/** @param {Plane} plane */
function expandRuns(plane) {
  const verdicts = new Uint8Array(plane.width * plane.height);
  const runs = plane.runs || [];
  for (let i = 0, at = 0; i < runs.length; at += runs[i + 1], i += 2) {
    verdicts.fill(runs[i], at, at + runs[i + 1]);
  }
  return verdicts;
}

/**
 * A dot for allowed, a slash for undefined, a ring for unusual and a cross for a violation.
 * @param {CanvasRenderingContext2D} context
 * @param {number} verdict
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
function drawCell(context, verdict, x, y, size) {
  context.fillStyle = `rgb(${verdictColors[verdict]})`;
  context.fillRect(x, y, size, size);
  if (size < smallestMarkedPixel) return;
  const near = size * 0.22, far = size - near;
  context.strokeStyle = verdict === 3 ? "#b00038" : "#2a1c00";
  context.lineWidth = Math.max(1, size / 9);
  context.beginPath();
  if (verdict === 1) {
    context.fillStyle = "#dce8ff";
    context.fillRect(x + size * 0.4, y + size * 0.4, size * 0.2, size * 0.2);
  }
  if (verdict === 4) context.arc(x + size / 2, y + size / 2, size * 0.26, 0, 2 * Math.PI);
  if (verdict === 2 || verdict === 3) {
    context.moveTo(x + near, y + far);
    context.lineTo(x + far, y + near);
  }
  if (verdict === 3) {
    context.moveTo(x + near, y + near);
    context.lineTo(x + far, y + far);
  }
  context.stroke();
}

class Viewer {
  /**
   * @param {Plane} plane
   * @param {string} folder The URL of its pictures.
   * @param {string} deviceName
   * @param {(pixel: number) => void} onPick
   */
  constructor(plane, folder, deviceName, onPick) {
    this.plane = plane;
    this.onPick = onPick;
    this.verdicts = expandRuns(plane);
    this.names = plane.runs ? ["reference", deviceName, "verdicts"] : [deviceName];
    this.view = {x: plane.width / 2, y: plane.height / 2, zoom: 1};
    this.flipped = false;
    this.picked = -1;
    this.images = plane.pictures.map((name) => {
      const image = element("img", {src: `${folder}/${encodeURIComponent(name)}`});
      image.onload = () => this.draw();
      return image;
    });
    this.canvases = this.names.map((name) => this.makeCanvas(name));
    this.captions = this.names.map((name) => element("figcaption", {}, name));
    this.readout = element("output");
    const panes = this.canvases.map((canvas, i) => element("figure", {}, this.captions[i], canvas));
    this.toolbar = this.makeToolbar();
    this.node = element("div", {class: "viewer"}, this.toolbar,
        element("div", {class: "panes"}, ...panes), plane.runs ? this.makeLegend() : "");
    new ResizeObserver(() => this.draw()).observe(this.node);
  }

  makeToolbar() {
    /** @type {[string, string, () => void][]} */
    const actions = [
      ["zoom-out", "Zoom out", () => this.zoomBy(0.5)],
      ["zoom-in", "Zoom in", () => this.zoomToPicked()],
      ["fit", "Fit", () => this.zoomBy(0)],
    ];
    if (this.plane.runs) actions.push(["flip", "Flip (F)", () => this.flip()]);
    const buttons = actions.map(([id, label, action]) => {
      const button = element("button", {id}, label);
      button.onclick = action;
      return button;
    });
    return element("div", {class: "toolbar"}, ...buttons, this.readout);
  }

  makeLegend() {
    const counts = verdictNames.map(() => 0);
    for (const verdict of this.verdicts) ++counts[verdict];
    const listed = [...verdictNames.keys()].sort((a, b) => verdictRanks[a] - verdictRanks[b]);
    return element("div", {class: "legend"}, ...listed.map((verdict) => {
      const swatch = element("canvas", {width: "32", height: "32"});
      drawCell(contextOf(swatch), verdict, 0, 0, 32);
      return element("span", {}, swatch, `${count(counts[verdict])} ${verdictNames[verdict]}`);
    }));
  }

  /** @param {string} name */
  makeCanvas(name) {
    const canvas = element("canvas", {"tabindex": "0", "role": "img", "aria-label": name});
    const shape = Math.min(Math.max(this.plane.width / this.plane.height, 1), 2);
    canvas.style.aspectRatio = String(shape);
    let dragged = 0;
    canvas.onpointerdown = () => (dragged = 0);
    canvas.onpointermove = (event) => {
      if (event.buttons === 1) {
        dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
        this.moveTo(this.view.x - event.movementX / this.scale(),
            this.view.y - event.movementY / this.scale());
      }
      this.describe(this.pixelAt(event));
    };
    canvas.onclick = (event) => dragged < 4 && this.pick(this.pixelAt(event));
    canvas.onwheel = (event) => {
      event.preventDefault();
      const before = this.pointAt(event);
      this.zoomBy(event.deltaY < 0 ? 1.25 : 0.8);
      const after = this.pointAt(event);
      this.moveTo(this.view.x + before.x - after.x, this.view.y + before.y - after.y);
    };
    canvas.onkeydown = (event) => {
      const width = this.plane.width;
      const step = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -width, ArrowDown: width}[event.key];
      if (!step) return;
      event.preventDefault();
      this.pick(Math.max(this.picked, 0) + step);
    };
    return canvas;
  }

  /** The size of one pixel on the page. */
  scale() {
    const {clientWidth, clientHeight} = this.canvases[0];
    const fit = Math.min(clientWidth / this.plane.width, clientHeight / this.plane.height);
    return fit * this.view.zoom;
  }

  /** @param {MouseEvent} event */
  pointAt(event) {
    const box = /** @type {Element} */ (event.target).getBoundingClientRect();
    return {
      x: this.view.x + (event.clientX - box.left - box.width / 2) / this.scale(),
      y: this.view.y + (event.clientY - box.top - box.height / 2) / this.scale(),
    };
  }

  /** @param {MouseEvent} event */
  pixelAt(event) {
    const {x, y} = this.pointAt(event);
    const inside = x >= 0 && y >= 0 && x < this.plane.width && y < this.plane.height;
    return inside ? Math.floor(y) * this.plane.width + Math.floor(x) : -1;
  }

  /** @param {number} pixel */
  position(pixel) {
    return {x: pixel % this.plane.width, y: Math.floor(pixel / this.plane.width)};
  }

  /** @param {number} pixel */
  describe(pixel) {
    const {x, y} = this.position(pixel);
    const verdict = this.plane.runs ? verdictNames[this.verdicts[pixel]] : "";
    this.readout.value = pixel < 0 ? "" : `(${x}, ${y}) ${verdict}`;
  }

  /** @param {number} pixel */
  pick(pixel) {
    if (pixel < 0 || pixel >= this.verdicts.length) return;
    this.picked = pixel;
    this.describe(pixel);
    this.draw();
    this.onPick(pixel);
  }

  flip() {
    this.flipped = !this.flipped && this.images.length === 2;
    this.draw();
  }

  /** @param {number} factor */
  zoomBy(factor) {
    const most = Math.max(1, this.view.zoom * largestPixel / this.scale());
    this.view.zoom = Math.min(Math.max(this.view.zoom * factor, 1), most);
    this.moveTo(this.view.x, this.view.y);
  }

  zoomToPicked() {
    this.zoomBy(2);
    const {x, y} = this.position(this.picked);
    if (this.picked >= 0) this.moveTo(x + 0.5, y + 0.5);
  }

  /** @param {number} x @param {number} y */
  moveTo(x, y) {
    /** @type {(value: number, size: number, shown: number) => number} */
    const confine = (value, size, shown) => {
      const half = Math.min(shown / this.scale(), size) / 2;
      return Math.min(Math.max(value, half), size - half);
    };
    this.view.x = confine(x, this.plane.width, this.canvases[0].clientWidth);
    this.view.y = confine(y, this.plane.height, this.canvases[0].clientHeight);
    this.draw();
  }

  draw() {
    this.canvases.forEach((canvas, pane) => {
      const shown = this.flipped && pane < 2 ? 1 - pane : pane;
      this.captions[pane].textContent = this.names[shown];
      canvas.width = canvas.clientWidth * devicePixelRatio;
      canvas.height = canvas.clientHeight * devicePixelRatio;
      const size = this.scale() * devicePixelRatio;
      const context = contextOf(canvas);
      context.translate(canvas.width / 2 - this.view.x * size,
          canvas.height / 2 - this.view.y * size);
      context.imageSmoothingEnabled = size < 1;
      const image = this.images[shown % 2];
      if (shown === 2) context.filter = "grayscale(1) brightness(0.25)";
      if (image.naturalWidth) {
        context.drawImage(image, 0, 0, this.plane.width * size, this.plane.height * size);
      }
      context.filter = "none";
      if (shown === 2) this.drawVerdicts(context, size);
      if (this.picked >= 0) this.drawPicked(context, size);
    });
  }

  /**
   * Where pixels are smaller than the screen's, a cell shows the worst one in it.
   * @param {CanvasRenderingContext2D} context
   * @param {number} size
   */
  drawVerdicts(context, size) {
    const {width, height} = this.plane;
    const step = Math.ceil(2 / size);
    const reachX = context.canvas.width / size / 2, reachY = context.canvas.height / size / 2;
    const left = Math.max(0, Math.floor(this.view.x - reachX));
    const top = Math.max(0, Math.floor(this.view.y - reachY));
    for (let y = top; y < Math.min(height, this.view.y + reachY); y += step) {
      for (let x = left; x < Math.min(width, this.view.x + reachX); x += step) {
        let worst = 0;
        for (let row = y; row < Math.min(y + step, height); ++row) {
          for (let column = x; column < Math.min(x + step, width); ++column) {
            const verdict = this.verdicts[row * width + column];
            if (verdictRanks[verdict] > verdictRanks[worst]) worst = verdict;
          }
        }
        if (worst > 0) drawCell(context, worst, x * size, y * size, step * size);
      }
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {number} size */
  drawPicked(context, size) {
    const {x, y} = this.position(this.picked);
    for (const [color, lineWidth] of /** @type {const} */ ([["#000", 4], ["#fff", 2]])) {
      Object.assign(context, {strokeStyle: color, lineWidth});
      context.strokeRect(x * size - 3, y * size - 3, size + 6, size + 6);
    }
  }
}
