// A milled block as the height of its top in each cell of a grid. A Replay surface.

class Heights {
  /** Over the part of the block from `low` to `high`, in about that many cells. */
  constructor(program, low, high, cells) {
    const { block } = program.scene;
    Object.assign(this, { program, low, high, top_mm: block.high[2], bottom_mm: block.low[2] });
    const [wide_mm, deep_mm] = [high[0] - low[0], high[1] - low[1]];
    const side_mm = Math.max(Math.sqrt((wide_mm * deep_mm) / cells), Math.max(wide_mm, deep_mm) / 4000);
    this.columns = Math.ceil(wide_mm / side_mm);
    this.rows = Math.ceil(deep_mm / side_mm);
    this.cellX_mm = wide_mm / this.columns;
    this.cellY_mm = deep_mm / this.rows;
    this.z = new Float32Array(this.columns * this.rows);
    this.error_mm = side_mm / 20;
    this.thinner = new Thinner(this.error_mm, (x0, y0, z0, x1, y1, z1) => this.leg(x0, y0, z0, x1, y1, z1));
  }

  reset() {
    this.z.fill(this.top_mm);
    this.changed = [0, 0, this.columns - 1, this.rows - 1]; // cells, since Relief last looked
  }

  save() {
    return this.z.slice();
  }

  restore(saved) {
    this.reset();
    this.z.set(saved);
  }

  apply(row, from, to) {
    const { kind, tool } = this.program.rows;
    if (!isFeed(kind[row])) return;
    if (tool[row] !== this.tool) {
      this.thinner.flush();
      this.tool = tool[row];
      this.cutter = this.program.scene.tools[this.tool];
    }
    if (this.cutter) this.program.trace(row, from, to, this.error_mm, this.thinner);
  }

  flush() {
    this.thinner.flush();
  }

  /** In pieces, so that the box around a long diagonal is not searched whole. */
  leg(x0, y0, z0, x1, y1, z1) {
    if (Math.min(z0, z1) >= this.top_mm) return;
    const aside_mm = Math.min(Math.abs(x1 - x0), Math.abs(y1 - y0));
    const pieces = clamp(Math.ceil(aside_mm / (2 * this.cutter.clears_mm)), 1, 200);
    const [dx, dy, dz] = [(x1 - x0) / pieces, (y1 - y0) / pieces, (z1 - z0) / pieces];
    for (let i = 0; i < pieces; i++) this.carve(x0 + i * dx, y0 + i * dy, z0 + i * dz, dx, dy, dz);
  }

  /**
   * Lowers each cell to the cutter's underside, taken where along the leg that is lowest. On a
   * slope this is downhill of the cell: by the flat's half chord, and the corner's times the sine
   * of the slope. That is exact for flat and ball ends, and never too deep for the others.
   */
  carve(x0, y0, z0, dx, dy, dz) {
    const { z, columns, cellX_mm, cellY_mm } = this;
    const { clears_mm: radius, corner_mm: corner, cone_slope: cone } = this.cutter;
    const cells = this.cellsUnder(x0, y0, x0 + dx, y0 + dy, radius);
    if (!cells) return;
    const run = Math.sqrt(dx * dx + dy * dy);
    const ux = run > 1e-9 ? dx / run : 1, uy = run > 1e-9 ? dy / run : 0;
    const slope = run > 1e-9 ? dz / run : 0;
    const lowest = Math.fround(Math.min(z0, z0 + dz)), start = run > 1e-9 ? z0 : lowest;
    const sine = Math.abs(slope) / Math.sqrt(1 + slope * slope);
    const downhill = Math.abs(slope) > cone ? -Math.sign(slope) : 0;
    const flat = radius - corner, radius2 = radius * radius;
    for (let j = cells[1]; j <= cells[3]; j++) {
      const y = this.low[1] + (j + 0.5) * cellY_mm - y0;
      let x = this.low[0] + (cells[0] + 0.5) * cellX_mm - x0;
      for (let cell = j * columns + cells[0], last = j * columns + cells[2]; cell <= last; cell++, x += cellX_mm) {
        if (z[cell] <= lowest) continue;
        const along = x * ux + y * uy, aside2 = (y * ux - x * uy) ** 2;
        if (aside2 > radius2) continue;
        const flatChord = flat * flat > aside2 ? Math.sqrt(flat * flat - aside2) : 0;
        const lead = flatChord + (Math.sqrt(radius2 - aside2) - flatChord) * sine;
        const travelled = Math.min(Math.max(along + downhill * lead, 0), run);
        const off2 = aside2 + (along - travelled) ** 2;
        if (off2 > radius2 + 1e-9) continue;
        let under = start + slope * travelled;
        if (cone) under += cone * Math.sqrt(off2);
        else if (corner && off2 > flat * flat) {
          under += corner - Math.sqrt(Math.max(corner * corner - (Math.sqrt(off2) - flat) ** 2, 0));
        }
        if (under < z[cell]) z[cell] = under;
      }
    }
  }

  /** The first and last column and row that a leg may touch, which count as changed; or null. */
  cellsUnder(x0, y0, x1, y1, radius) {
    const cells = [
      Math.max(Math.floor((Math.min(x0, x1) - radius - this.low[0]) / this.cellX_mm), 0),
      Math.max(Math.floor((Math.min(y0, y1) - radius - this.low[1]) / this.cellY_mm), 0),
      Math.min(Math.floor((Math.max(x0, x1) + radius - this.low[0]) / this.cellX_mm), this.columns - 1),
      Math.min(Math.floor((Math.max(y0, y1) + radius - this.low[1]) / this.cellY_mm), this.rows - 1),
    ];
    if (cells[0] > cells[2] || cells[1] > cells[3]) return null;
    const changed = (this.changed ??= [...cells]);
    for (let i = 0; i < 2; i++) {
      changed[i] = Math.min(changed[i], cells[i]);
      changed[i + 2] = Math.max(changed[i + 2], cells[i + 2]);
    }
    return cells;
  }
}
