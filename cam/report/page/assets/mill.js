// A mill's block and cutter, from above, from the front, from the side or as a solid.

const CELLS = [2e5, 8e5]; // of the whole block: the fewest for the longest programs
const CELLS_TIMES_ROWS = 1e11;
const COARSE_PX = 1.7; // a cell larger than this calls for a closer grid

class MillScene {
  views = [
    { name: "3D", ...orbit(0.5, 0.68), turns: true },
    { name: "Top", right: [1, 0, 0], up: [0, 1, 0], grid: { names: ["X", "Y"] } },
    { name: "Front", right: [1, 0, 0], up: [0, 0, 1], grid: { names: ["X", "Z"] }, edgeOn: true },
    { name: "Side", right: [0, 1, 0], up: [0, 0, 1], grid: { names: ["Y", "Z"] }, edgeOn: true },
  ];

  constructor(program) {
    this.program = program;
    this.block = program.scene.block;
    this.box = program.extents();
    this.legend = [];
    this.edges = outline(program.features.flatMap((feature) => feature.lines), false);
    if (!this.block) return;
    const { low, high } = this.block;
    this.deepest_mm = Math.max(this.box.low[2], low[2]);
    this.box.add(...low).add(...high);
    this.legend = [["stock", "stock"], ["depth", `cut, down to Z${short(this.deepest_mm)}`]];
    this.cells = clamp(CELLS_TIMES_ROWS / program.count, ...CELLS);
    this.whole = this.relief(low, high);
  }

  relief(low, high) {
    return new Relief(new Heights(this.program, low, high, this.cells), this.deepest_mm);
  }

  place(x_mm, y_mm) {
    return [x_mm, y_mm, 0];
  }

  matrices(camera) {
    return [camera.matrix(this.place)];
  }

  /** Whether the stock has caught up with the position. */
  drawStock(context, camera, at, deadline_ms) {
    let done = true;
    if (this.block && camera.edgeOn) {
      const side = outline([hull(cornersOf(this.block).map((corner) => camera.px(corner)))]);
      paint(context, side, { fill: Colour.stock, stroke: Colour.outline, alpha: 0.45 });
    } else if (this.block) {
      done = this.drawRelief(context, camera, at, deadline_ms);
    }
    paint(context, placed(this.edges, this.matrices(camera)), { stroke: Colour.outline, alpha: 0.8 });
    return done;
  }

  drawRelief(context, camera, at, deadline_ms) {
    if (camera !== this.camera) [this.camera, this.moved_ms] = [camera, performance.now()];
    const wanted = this.closeWindow(camera);
    if (wanted && !this.closeServes(wanted) && performance.now() > this.moved_ms + SETTLE_MS) {
      this.close = this.relief(wanted.low, wanted.high);
    }
    const served = wanted && this.closeServes(wanted);
    if (served && this.close.replay.reach(at, deadline_ms)) return this.close.draw(context, camera);
    const done = this.whole.replay.reach(at, deadline_ms);
    return this.whole.draw(context, camera) && done && !wanted;
  }

  closeServes({ low, high }) {
    const own = this.close?.heights;
    const covers = (axis) => own.low[axis] <= low[axis] && own.high[axis] >= high[axis];
    const area = (from, to) => (to[0] - from[0]) * (to[1] - from[1]);
    return Boolean(own) && covers(0) && covers(1) && area(own.low, own.high) < 2 * area(low, high);
  }

  /** The part of the block that can be seen, if the whole block's grid is too coarse for it. */
  closeWindow(camera) {
    if (this.whole.heights.cellX_mm * camera.scale < COARSE_PX) return null;
    const { right, up, width, height } = camera;
    const seen = new Box();
    const rise = up[0] ** 2 + up[1] ** 2;
    for (const [x_px, y_px, z_mm] of cornersOf({ low: [-8, -8, this.block.low[2]], high: [width + 8, height + 8, this.block.high[2]] })) {
      const [u, v] = camera.mm(x_px, y_px);
      const away = (v - z_mm * up[2]) / rise;
      seen.add(u * right[0] + away * up[0], u * right[1] + away * up[1], 0);
    }
    const low = [0, 1].map((axis) => Math.max(seen.low[axis], this.block.low[axis]));
    const high = [0, 1].map((axis) => Math.min(seen.high[axis], this.block.high[axis]));
    const [wide, deep] = [0, 1].map((axis) => (high[axis] - low[axis]) / (this.block.high[axis] - this.block.low[axis]));
    return wide > 0 && deep > 0 && wide * deep < 0.6 ? { low, high } : null;
  }

  drawTool(context, camera, cutter, [x, y, z]) {
    const { radius_mm, corner_mm, cone_slope, flute_mm } = cutter;
    const ring = ([radius, height]) => Array.from({ length: 32 }, (_, i) => {
      const angle_rad = (i * Math.PI) / 16;
      return camera.px([x + radius * Math.cos(angle_rad), y + radius * Math.sin(angle_rad), z + height]);
    });
    const solid = (rings) => outline([hull(rings.flatMap(ring))]);
    const nose = [0, 0.4, 0.8, 1.2, Math.PI / 2].map((a) => [radius_mm - corner_mm * (1 - Math.sin(a)), corner_mm * (1 - Math.cos(a))]);
    const point = cone_slope ? [[0, 0], [radius_mm, cone_slope * radius_mm]] : nose;
    const length_mm = clamp(flute_mm, point.at(-1)[1], 10 * radius_mm + 20);
    paint(context, solid([...point, [radius_mm, length_mm]]), { fill: `${Colour.insert}b0`, stroke: Colour.insert });
    if (!camera.up[2]) return;
    const shank_mm = cutter.shank_radius_mm || radius_mm;
    const top = [shank_mm, length_mm + 8 + 2 * shank_mm];
    paint(context, solid([[shank_mm, length_mm], top]), { fill: Colour.holder, stroke: Colour.outline, alpha: 0.9 });
    paint(context, solid([top]), { fill: Colour.part, stroke: Colour.outline });
  }
}
