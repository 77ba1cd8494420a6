// The toolpath on the canvas: drawing it, and finding the row under the pointer.

const ERROR_PX = 0.25;
const PICK_PX = 7;
const TRAIL_ROWS = 24;
const MOST_CHOSEN_ROWS = 5000; // of one block, highlighted
const LEGS_A_STROKE = 500; // a browser is slow on one long path that crosses itself

/** A pen in space that leads a pen on the canvas. */
function projecting(camera, pen) {
  return {
    from: (x, y, z) => pen.from(camera.pxX(x, y, z), camera.pxY(x, y, z), 0),
    to: (x, y, z) => pen.to(camera.pxX(x, y, z), camera.pxY(x, y, z), 0),
  };
}

/** Strokes rows in one style, thinned, and without the legs that miss the canvas. */
class Stroker {
  constructor(context, camera, program, style) {
    Object.assign(this, { context, camera, program, style, path: new Path2D(), legs: 0 });
    this.thinner = new Thinner(ERROR_PX, (x0, y0, _, x1, y1) => this.leg(x0, y0, x1, y1));
    this.pen = projecting(camera, this.thinner);
  }

  add(row, from, to) {
    this.program.trace(row, from, to, ERROR_PX / this.camera.scale, this.pen);
  }

  leg(x0, y0, x1, y1) {
    const { width, height } = this.camera;
    if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > width) return;
    if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > height) return;
    if (!this.legs || x0 !== this.x || y0 !== this.y) this.path.moveTo(x0, y0);
    this.path.lineTo((this.x = x1), (this.y = y1));
    if (++this.legs >= LEGS_A_STROKE) this.stroke();
  }

  stroke() {
    if (this.legs) paint(this.context, this.path, this.style);
    this.path = new Path2D();
    this.legs = 0;
  }

  flush() {
    this.thinner.flush();
    this.stroke();
  }
}

/** All the rows that `isShown` lets through. */
function pathLayer(program, isShown) {
  return new Layer((context, camera) => {
    const feeds = new Stroker(context, camera, program, { stroke: Colour.feed });
    const rapids = new Stroker(context, camera, program, { stroke: Colour.rapid, dashes: [4, 4], alpha: 0.7 });
    const surface = {
      reset() {},
      apply: (row) => isShown(row) && (isFeed(program.rows.kind[row]) ? feeds : rapids).add(row, 0, 1),
      flush() {
        rapids.flush();
        feeds.flush();
        context.getImageData(0, 0, 1, 1); // has it drawn now, inside this slice and not in a later one
      },
    };
    return new Replay(surface, program.count);
  });
}

/** The feeds just made, and over them the chosen block. */
function drawChosen(context, camera, player) {
  const { program, block, row, at } = player;
  if (!block) return;
  const trail = new Stroker(context, camera, program, { stroke: Colour.trail, width: 1.3, alpha: 0.75 });
  for (let past = row; past >= 0 && past > row - TRAIL_ROWS && isFeed(program.rows.kind[past]); past--) {
    trail.add(past, 0, Math.min(at - past, 1));
  }
  trail.flush();
  const stop = Math.min(row + 1, block[1]);
  for (const style of [{ stroke: "#0b1118", width: 5, alpha: 0.6 }, { stroke: Colour.chosen, width: 2.5 }]) {
    const chosen = new Stroker(context, camera, program, style);
    for (let own = Math.max(block[0], stop - MOST_CHOSEN_ROWS); own < stop; own++) chosen.add(own, 0, 1);
    chosen.flush();
  }
}

/** The nearest shown row, or -1. Of rows that overlap, a feed wins, then the one nearest `near`. */
function rowUnder(program, camera, isShown, x_px, y_px, near) {
  let [best, bestScore, row, x0, y0] = [-1, PICK_PX, 0, 0.5, 0.5];
  const pen = projecting(camera, {
    from(x, y) {
      x0 = x - x_px;
      y0 = y - y_px;
    },
    to(x, y) {
      const dx = x - x_px - x0, dy = y - y_px - y0;
      const share = clamp(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const off_px = Math.sqrt((x0 + share * dx) ** 2 + (y0 + share * dy) ** 2);
      const score = off_px + (isFeed(program.rows.kind[row]) ? 0 : 1.5) + (0.01 * Math.abs(row - near)) / program.count;
      if (score < bestScore) [best, bestScore] = [row, score];
      x0 += dx;
      y0 += dy;
    },
  });
  for (; row < program.count; row++) if (isShown(row)) program.trace(row, 0, 1, 1 / camera.scale, pen);
  return best;
}
