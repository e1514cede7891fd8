// Draws the live cells, each in the colour of the part in which it lies.
//
// The view is divided into dots: one a cell, or, from afar, one a pixel. The dots are written
// straight into an image, which the browser stretches. Only from close by is each cell drawn alone.

const SQUARES_FROM = 3; // in pixels a cell
const HALO = 16; // in cells: a little over half the way from one spaceship of a stream to the next

class CellPainter {
  constructor(canvas, overlay) {
    Object.assign(this, { canvas, overlay, camera: overlay.camera });
    this.scratch = document.createElement("canvas");
  }

  /** To be called when the camera has moved, or an input has changed. */
  prepare() {
    const { camera, canvas } = this, { zoom } = camera;
    this.view = camera.view;
    this.scale = Math.min(1, zoom); // dots a cell
    const dot = zoom / this.scale; // pixels a dot
    const width = Math.ceil(camera.width / dot) + 1, height = Math.ceil(camera.height / dot) + 1;
    this.tints = this.paintTints(width, height);
    if (zoom >= SQUARES_FROM) {
      camera.cover(canvas);
      canvas.style.cssText = "";
      return;
    }
    Object.assign(canvas, { width, height });
    this.image = new ImageData(width, height);
    const [left, top] = camera.toScreen(this.view.left, this.view.top).map(Math.round);
    canvas.style.cssText = `left: ${left}px; top: ${top}px; width: ${width * dot}px; height: ${height * dot}px;`
      + `image-rendering: ${dot * devicePixelRatio < 1.8 ? "auto" : "pixelated"}`;
  }

  /** The colour that each dot has when it is alive. */
  paintTints(width, height) {
    const { overlay, scale, view } = this;
    const context = Object.assign(this.scratch, { width, height }).getContext("2d", { willReadFrequently: true });
    context.fillStyle = overlay.colours.glider;
    context.fillRect(0, 0, width, height);
    for (const part of overlay.visibleParts()) {
      if (part.role === "input" && overlay.run.drawn.get(part.port)) continue; // a stopper that is gone
      context.fillStyle = overlay.colourOf(part);
      context.setTransform(scale, 0, 0, scale, (part.x - view.left) * scale, (part.y - view.top) * scale);
      context.fill(scale < 1 ? part.outline : part.body);
    }
    context.setTransform(scale, 0, 0, scale, -view.left * scale, -view.top * scale);
    context.fillStyle = overlay.colours.output;
    for (const box of overlay.design.lamps) context.fillRect(...box);
    return context.getImageData(0, 0, width, height);
  }

  /** Call `plot(at, x, y)` for the live cells in view; `at` indexes the bytes of the dot's tint. */
  visit(universe, plot) {
    const { view, scale, tints: { width, height } } = this;
    universe.visit(view, 1 / scale, (x, y) => {
      const i = Math.floor((x - view.left) * scale), j = Math.floor((y - view.top) * scale);
      if (i >= 0 && j >= 0 && i < width && j < height) plot(4 * (j * width + i), x, y);
    });
  }

  draw(universe) {
    const context = this.canvas.getContext("2d");
    if (this.camera.zoom >= SQUARES_FROM) this.drawSquares(universe, context);
    else this.drawDots(universe, context);
  }

  drawSquares(universe, context) {
    const { camera } = this, { zoom } = camera, tints = this.tints.data;
    const snap = (length) => Math.round(length * devicePixelRatio) / devicePixelRatio;
    const [left, top] = camera.toScreen(0, 0), gap = zoom >= 6 ? snap(zoom / 10) : 0;
    let current = -1;
    context.clearRect(0, 0, camera.width + 1, camera.height + 1);
    this.visit(universe, (at, x, y) => {
      const tint = (tints[at] << 16) | (tints[at + 1] << 8) | tints[at + 2];
      if (tint !== current) context.fillStyle = `#${tint.toString(16).padStart(6, "0")}`;
      current = tint;
      const sx = snap(left + x * zoom), sy = snap(top + y * zoom);
      context.fillRect(sx, sy, snap(left + (x + 1) * zoom) - sx - gap, snap(top + (y + 1) * zoom) - sy - gap);
    });
  }

  /** A dot that stands for many cells brightens with each that is alive. */
  drawDots(universe, context) {
    const pixels = this.image.data.fill(0), tints = this.tints.data, weight = Math.max(130, 300 * this.scale);
    this.visit(universe, (at) => {
      pixels[at] = tints[at];
      pixels[at + 1] = tints[at + 1];
      pixels[at + 2] = tints[at + 2];
      pixels[at + 3] += weight;
    });
    context.putImageData(this.image, 0, 0);
    if (this.overlay.design.lamps.length) this.drawHalos(universe, context);
  }

  /** From afar, the live cells of a lamp have halos, so that a stream reads as a bar. Others dim. */
  drawHalos(universe, context) {
    const { view, scale, overlay } = this, radius = Math.max(1.5, HALO * scale), dots = new Set();
    context.beginPath();
    for (const [left, top, width, height] of overlay.design.lamps) {
      universe.visit({ left, top, right: left + width, bottom: top + height }, 0, (x, y) => {
        if (x < left || y < top || x >= left + width || y >= top + height) return;
        const i = Math.floor((x - view.left) * scale), j = Math.floor((y - view.top) * scale), dot = `${i} ${j}`;
        if (!dots.has(dot)) context.roundRect(i + 0.5 - radius, j + 0.5 - radius, 2 * radius, 2 * radius, radius / 2);
        dots.add(dot);
      });
    }
    const strength = Math.max(0, Math.min(1, 1.2 - this.camera.zoom));
    Object.assign(context, { globalCompositeOperation: "destination-out", globalAlpha: 0.45 * strength });
    context.fillRect(0, 0, this.canvas.width, this.canvas.height);
    Object.assign(context, { globalCompositeOperation: "source-over", globalAlpha: 0.85 * strength });
    context.fillStyle = overlay.colours.output;
    context.fill();
  }
}
