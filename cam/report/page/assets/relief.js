// Pictures of Heights, shaded by depth and by slope: from above, or as a solid from any side.

const UNCUT_RGB = [138, 144, 152];
const SHALLOW_RGB = [126, 160, 200];
const DEEP_RGB = [44, 76, 122];
const TOUCH_MM = 0.001;
const SETTLE_MS = 150; // of rest, before finer work starts

/** A pixel, for a Uint32Array over ImageData. `depth` runs from 0 to 1, and is below 0 if uncut. */
function shaded(depth, light) {
  let pixel = 255 << 24;
  for (let i = 0; i < 3; i++) {
    const own = depth < 0 ? UNCUT_RGB[i] : SHALLOW_RGB[i] + depth * (DEEP_RGB[i] - SHALLOW_RGB[i]);
    pixel |= Math.min(own * light, 255) << (8 * i);
  }
  return pixel;
}

class Picture {
  constructor(width, height) {
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
    this.image = new ImageData(width, height);
    this.pixels = new Int32Array(this.image.data.buffer);
  }

  show(...box) {
    this.canvas.getContext("2d").putImageData(this.image, 0, 0, ...box);
  }
}

class Relief {
  /** `deepest_mm` is the height that gets the darkest colour. */
  constructor(heights, deepest_mm) {
    this.heights = heights;
    this.perDepth = 1 / Math.max(heights.top_mm - deepest_mm, 0.5);
    this.replay = new Replay(heights, heights.program.count, 150);
    this.plan = new Picture(heights.columns, heights.rows);
  }

  /** Whether the picture is final. */
  draw(context, camera) {
    if (this.shadePlan()) this.solidFor = null;
    if (camera.turns) return this.drawSolid(context, camera);
    const { low, high } = this.heights;
    const { a, b, c, d, e, f } = camera.matrix((x, y) => [x, y, 0]);
    context.save();
    context.transform(a, b, c, d, e, f);
    context.drawImage(this.plan.canvas, low[0], low[1], high[0] - low[0], high[1] - low[1]);
    context.restore();
    return true;
  }

  /** Roughly while anything moves, and at twice the resolution once all is at rest. */
  drawSolid(context, camera) {
    if (this.solidFor !== camera) {
      this.solid = this.rough = this.cast(camera, this.rough);
      this.solidFor = camera;
      this.cast_ms = performance.now();
    } else if (this.solid === this.rough && performance.now() > this.cast_ms + SETTLE_MS) {
      const doubled = camera.with({ width: 2 * camera.width, height: 2 * camera.height, scale: 2 * camera.scale });
      this.solid = this.fine = this.cast(doubled, this.fine);
    }
    context.drawImage(this.solid.canvas, 0, 0, camera.width, camera.height);
    return this.solid === this.fine;
  }

  depthOf(z_mm) {
    const under_mm = this.heights.top_mm - z_mm;
    return under_mm < TOUCH_MM ? -1 : Math.min(under_mm * this.perDepth, 1);
  }

  /** Lit from the back left. Where the block is cut through, nothing is drawn. */
  shadePlan() {
    const { z, columns, rows, changed, bottom_mm, cellX_mm, cellY_mm } = this.heights;
    if (!changed) return false;
    const [i0, j0] = [Math.max(changed[0] - 1, 0), Math.max(changed[1] - 1, 0)];
    const [i1, j1] = [Math.min(changed[2] + 1, columns - 1), Math.min(changed[3] + 1, rows - 1)];
    const { pixels } = this.plan;
    let [lastZ, lastPixel] = [NaN, 0];
    for (let j = j0; j <= j1; j++) {
      const front = j ? columns : 0, back = j < rows - 1 ? columns : 0;
      for (let i = i0, cell = j * columns + i0; i <= i1; i++, cell++) {
        const gx = (z[cell + (i < columns - 1 ? 1 : 0)] - z[cell - (i ? 1 : 0)]) / (2 * cellX_mm);
        const gy = (z[cell + back] - z[cell - front]) / (2 * cellY_mm);
        if (z[cell] <= bottom_mm + TOUCH_MM) pixels[cell] = 0;
        else if (gx || gy) {
          const lit = (0.45 * gx - 0.45 * gy + 0.77) / Math.sqrt(1 + gx * gx + gy * gy);
          pixels[cell] = shaded(this.depthOf(z[cell]), 0.62 + 0.5 * lit);
        } else {
          if (z[cell] !== lastZ) [lastZ, lastPixel] = [z[cell], shaded(this.depthOf(z[cell]), 1)];
          pixels[cell] = lastPixel;
        }
      }
    }
    this.plan.show(i0, j0, i1 - i0 + 1, j1 - j0 + 1);
    this.heights.changed = null;
    return true;
  }

  /** Each column of pixels is a walk away from the eye, which paints what rises over all before. */
  cast(camera, used) {
    const { width, height } = camera;
    const picture = used?.image.width === width && used.image.height === height ? used : new Picture(width, height);
    picture.pixels.fill(0);
    for (let column = 0; column < width; column++) this.castColumn(camera, column, picture.pixels);
    picture.show();
    return picture;
  }

  castColumn(camera, column, pixels) {
    const { z, columns, rows, low, cellX_mm, cellY_mm, bottom_mm } = this.heights;
    const { right, away, scale, width, height } = camera;
    const plan = this.plan.pixels;
    const across_mm = camera.mm(column + 0.5, 0)[0];
    const [near_mm, far_mm] = this.walk(camera, across_mm);
    const awayRise = scale * Math.sin(camera.pitch_rad), upRise = scale * Math.cos(camera.pitch_rad);
    const level_px = camera.height / 2 + scale * camera.v;
    const i0 = (across_mm * right[0] - low[0]) / cellX_mm, di = away[0] / cellX_mm;
    const j0 = (across_mm * right[1] - low[1]) / cellY_mm, dj = away[1] / cellY_mm;
    let horizon = height;
    for (let far = near_mm + 1e-6, step = Math.min(0.8 / awayRise, 1.3 / scale); far < far_mm && horizon > 0; far += step) {
      const i = Math.min((i0 + far * di) | 0, columns - 1), j = Math.min((j0 + far * dj) | 0, rows - 1);
      const cell = j * columns + i;
      const ground_px = level_px - far * awayRise;
      const top = Math.max(Math.round(ground_px - z[cell] * upRise), 0);
      if (top >= horizon || !plan[cell]) continue;
      const foot = Math.min(horizon, Math.round(ground_px - bottom_mm * upRise) + 1);
      if (foot - top <= 2) for (let y = top; y < foot; y++) pixels[y * width + column] = plan[cell];
      else {
        const light = this.wallLight(i, j, camera);
        const outside = far < near_mm + step;
        for (let y = top; y < foot; y++) {
          const depth = outside ? -1 : Math.max(this.depthOf((ground_px - y) / upRise), 0) * 0.7;
          pixels[y * width + column] = shaded(depth, light);
        }
      }
      horizon = top;
    }
  }

  /** From where to where a column's walk is over the grid and can be seen. */
  walk(camera, across_mm) {
    const { low, high, top_mm, bottom_mm } = this.heights;
    const [sin, cos] = [Math.sin(camera.pitch_rad), Math.cos(camera.pitch_rad)];
    let near_mm = (camera.mm(0, camera.height + 2)[1] - top_mm * cos) / sin;
    let far_mm = (camera.mm(0, 0)[1] - bottom_mm * cos) / sin;
    for (const axis of [0, 1]) {
      const ends = [low, high].map((side) => (side[axis] - across_mm * camera.right[axis]) / (camera.away[axis] || 1e-12));
      near_mm = Math.max(near_mm, Math.min(...ends));
      far_mm = Math.min(far_mm, Math.max(...ends));
    }
    return [near_mm, far_mm];
  }

  /** By the way that a wall faces, judged over some cells, since its edge on the grid is jagged. */
  wallLight(i, j, camera) {
    const { z, columns, rows, bottom_mm } = this.heights;
    let [gx, gy] = [0, 0];
    for (let b = -4; b <= 4; b++) {
      for (let a = -4; a <= 4; a++) {
        const inside = i + a >= 0 && i + a < columns && j + b >= 0 && j + b < rows;
        const z_mm = inside ? Math.max(z[(j + b) * columns + i + a], bottom_mm) : bottom_mm;
        const weighed = z_mm * Math.max(22 - a * a - b * b, 0);
        gx += a * weighed;
        gy += b * weighed;
      }
    }
    return 0.58 + (0.17 * (gx * camera.right[0] + gy * camera.right[1])) / (Math.sqrt(gx * gx + gy * gy) || 1);
  }
}
