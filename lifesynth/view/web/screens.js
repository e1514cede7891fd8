// The screens and the console, large. Both are read from the cells when the outputs are.

/** For each pixel of a screen, row by row, whether its box holds a live cell. */
function litPixels(universe, { boxes }) {
  return boxes.map(([left, top, width, height]) => {
    const right = left + width, bottom = top + height;
    let lit = false;
    universe.visit({ left, top, right, bottom }, 0, (x, y) => {
      lit ||= x >= left && y >= top && x < right && y < bottom;
    });
    return lit;
  });
}

/** A character as the console shows it. Line breaks stay, and other controls become escapes. */
function legible(code) {
  const character = String.fromCharCode(code);
  if (character === "\n" || !/\p{C}/u.test(character)) return character;
  return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`;
}

class Screens {
  constructor(design, run) {
    Object.assign(this, { design, run });
    this.figures = design.screens.map(({ name, columns, rows }) => {
      const pixels = Array.from({ length: columns * rows }, () => element("i", ""));
      const grid = element("div", "pixels", ...pixels), caption = element("figcaption", "note");
      grid.style.setProperty("--columns", columns);
      grid.style.setProperty("--rows", rows);
      grid.setAttribute("role", "img");
      grid.setAttribute("aria-label", name);
      byId("screens").append(element("figure", "", grid, caption));
      return { pixels, caption };
    });
    byId("screen-section").hidden = !design.screens.length;
    byId("console-section").hidden = !design.console;
  }

  update() {
    const { design, run } = this;
    design.screens.forEach(({ name, lag }, index) => {
      const { pixels, caption } = this.figures[index], tick = run.latest.number - lag;
      pixels.forEach((pixel, n) => pixel.classList.toggle("lit", tick >= 0 && run.pictures[index][n]));
      caption.textContent = tick < 0 ? `${name}, not read yet` : `${name} in tick ${tick.toLocaleString("en")}`;
    });
    if (design.console && byId("console").textContent !== run.written) {
      byId("console").textContent = run.written;
      byId("console").scrollTop = byId("console").scrollHeight;
    }
  }
}
