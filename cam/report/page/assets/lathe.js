// A lathe in section, with the chuck on the left. Flat drawings are in (z, radius).

const HOLDER_SHOWN_MM = 55;
const ON_AXIS_MM = 0.005;
const MOST_TEETH = 2000; // of one threading pass

/** Adds to a path all that an anticlockwise convex polyline covers between two places. */
function sweep(path, shape, x0, y0, x1, y1) {
  const { length } = shape;
  let wasLeading = null;
  for (let i = 0; i <= length; i += 2) {
    const [here, next] = [i % length, (i + 2) % length];
    const [x, y] = [shape[here], shape[here + 1]];
    const leading = (shape[next + 1] - y) * (x1 - x0) > (shape[next] - x) * (y1 - y0);
    if (i && leading !== wasLeading) path.lineTo(x + (wasLeading ? x1 : x0), y + (wasLeading ? y1 : y0));
    path[i ? "lineTo" : "moveTo"](x + (leading ? x1 : x0), y + (leading ? y1 : y0));
    wasLeading = leading;
  }
}

/** The stock as pixels, rubbed out by the inserts on both sides of the axis. A Replay surface. */
class TurnedStock {
  constructor(context, camera, scene) {
    Object.assign(this, { context, camera, scene, program: scene.program });
    this.base = context.getTransform();
    this.sides = scene.matrices(camera).map((side) => this.base.multiply(side));
    this.error_mm = ERROR_PX / camera.scale;
    this.thinner = new Thinner(this.error_mm, (x0, _, z0, x1, __, z1) => this.rub(z0, x0, z1, x1, this.sides));
  }

  reset() {
    const { context, scene, camera } = this;
    const sides = scene.matrices(camera);
    sized(context.canvas, camera.width, camera.height);
    paint(context, placed(scene.stock, sides.slice(0, 1)), { fill: scene.metal(context, camera, Colour.stock) });
    context.globalCompositeOperation = "source-atop";
    paint(context, placed(scene.part, sides), { fill: scene.metal(context, camera, Colour.part) });
    context.globalCompositeOperation = "destination-out";
  }

  apply(row, from, to) {
    const { kind, tool } = this.program.rows;
    const shape = this.program.scene.tools[tool[row]];
    if (!isFeed(kind[row]) || !shape?.cuts) return;
    if (shape !== this.shape) this.thinner.flush();
    this.shape = shape;
    if (kind[row] === Kind.THREAD) this.thread(row, from, to);
    else this.program.trace(row, from, to, this.error_mm, this.thinner);
  }

  /** A helix meets the section once a turn, and half a turn later on the other side. */
  thread(row, from, to) {
    const halves = (2 * this.program.length_mm(row)) / this.program.rows.feed[row];
    if (!(halves < 2 * MOST_TEETH)) return;
    for (let half = Math.ceil(from * halves); half <= to * halves; half++) {
      const [x, , z] = this.program.point(row + (half && half / halves));
      if (Math.abs(x) > ON_AXIS_MM) this.rub(z, x, z, x, [this.sides[half % 2]]);
    }
  }

  rub(z0, x0, z1, x1, sides) {
    const path = new Path2D();
    for (const insert of this.shape.inserts) sweep(path, insert, z0, x0, z1, x1);
    for (const side of sides) {
      this.context.setTransform(side);
      this.context.fill(path);
    }
  }

  flush() {
    this.thinner.flush();
    this.context.getImageData(0, 0, 1, 1); // has it drawn now, inside this slice
  }

  save() {
    return this.context.getImageData(0, 0, this.context.canvas.width, this.context.canvas.height);
  }

  restore(saved) {
    this.context.putImageData(saved, 0, 0);
  }
}

class LatheScene {
  views = [{ name: "Section", right: [0, 0, 1], up: [1, 0, 0], grid: { names: ["Z", "X"], factors: [1, 2] } }];

  constructor(program) {
    this.program = program;
    const { scene } = program;
    this.hasStock = Boolean(scene.stock);
    for (const name of ["stock", "part", "jaws", "chuck", "tailstock"]) this[name] = outline(scene[name] ?? []);
    this.edges = outline(scene.part, false);
    this.layer = new Layer((context, camera) => new Replay(new TurnedStock(context, camera, this), program.count, 2000));
    const first = program.rows.kind.indexOf(Kind.STOP);
    const second = program.rows.kind.indexOf(Kind.STOP, first + 1);
    this.supported = (row) => row > first && (second < 0 || row < second);
    this.box = this.extents();
  }

  get legend() {
    const part = this.program.scene.part.length ? [["part", "part"]] : [];
    return this.hasStock ? [["stock", "stock"], ...part] : [];
  }

  extents() {
    const { stock_box, jaws_z_mm, part } = this.program.scene;
    const box = this.program.extents();
    for (const line of part) {
      for (let i = 0; i < line.length; i += 2) box.add(line[i + 1], 0, line[i]).add(-line[i + 1], 0, line[i]);
    }
    if (!stock_box) return box.add(0, 0, box.high[2]);
    const [, , front_mm, radius_mm] = stock_box;
    return box.add(-radius_mm, 0, front_mm).add(radius_mm, 0, jaws_z_mm - 0.12 * (front_mm - jaws_z_mm));
  }

  place(z_mm, radius_mm) {
    return [radius_mm, 0, z_mm];
  }

  /** For the upper half and the lower. */
  matrices(camera) {
    const upper = camera.matrix(this.place);
    return [upper, upper.flipY()];
  }

  /** Darker toward the rim, so that it reads as round. */
  metal(context, camera, colour) {
    const radius_mm = this.program.scene.stock_box[3];
    const shade = context.createLinearGradient(0, camera.pxY(radius_mm, 0, 0), 0, camera.pxY(-radius_mm, 0, 0));
    const darker = `#${[1, 3, 5].map((i) => Math.round(parseInt(colour.slice(i, i + 2), 16) * 0.72).toString(16)).join("")}`;
    [darker, colour, darker].forEach((each, index) => shade.addColorStop(index / 2, each));
    return shade;
  }

  /** Whether the stock has caught up with the position. */
  drawStock(context, camera, at, deadline_ms) {
    const sides = this.matrices(camera);
    const whole = (path) => placed(path, sides.slice(0, 1));
    paint(context, whole(this.chuck), { fill: Colour.chuck, stroke: Colour.jaws });
    paint(context, whole(this.jaws), { fill: Colour.jaws, stroke: Colour.faint });
    if (this.supported(rowAt(at))) paint(context, whole(this.tailstock), { fill: Colour.jaws, stroke: Colour.faint });
    paint(context, whole(this.stock), { stroke: Colour.faint, alpha: 0.5 });
    const done = !this.hasStock || this.layer.draw(context, camera, at, deadline_ms);
    paint(context, placed(this.edges, sides), { stroke: Colour.outline, alpha: 0.9 });
    const axis_px = camera.pxY(0, 0, 0);
    paint(context, outline([[0, axis_px, camera.width, axis_px]], false), { stroke: Colour.outline, dashes: [16, 4, 2, 4], alpha: 0.35 });
    return done;
  }

  drawTool(context, camera, shape, tip) {
    const matrix = camera.matrix(this.place).translate(tip[2], tip[0]);
    const [x, y] = camera.px(tip);
    const reach_mm = HOLDER_SHOWN_MM + Math.max(...shape.inserts.flat().map(Math.abs));
    const fading = context.createRadialGradient(x, y, 0.5 * reach_mm * camera.scale, x, y, reach_mm * camera.scale);
    fading.addColorStop(0, Colour.holder);
    fading.addColorStop(1, `${Colour.holder}00`);
    for (const body of shape.bodies) paint(context, placed(outline([body]), [matrix]), { fill: fading, alpha: 0.8 });
    paint(context, placed(outline(shape.inserts), [matrix]), { stroke: "#131a23", width: 2 });
    for (const insert of shape.inserts) paint(context, placed(outline([insert]), [matrix]), { fill: Colour.insert });
  }
}
