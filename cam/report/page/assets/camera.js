// A parallel projection from mm to the canvas. A camera never changes: a gesture makes a new one.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const SCALES_PX_MM = [1e-4, 5000];

/** From the front and above: yaw turns the table, and pitch lifts the eye. */
function orbit(yaw_rad, pitch_rad) {
  const away = [-Math.sin(yaw_rad), Math.cos(yaw_rad)];
  const [sin, cos] = [Math.sin(pitch_rad), Math.cos(pitch_rad)];
  return { right: [away[1], -away[0], 0], up: [away[0] * sin, away[1] * sin, cos], away, yaw_rad, pitch_rad };
}

class Camera {
  /** `u` and `v`, in mm along `right` and `up`, are at the middle of the canvas. */
  constructor(settings) {
    Object.assign(this, settings);
  }

  with(changes) {
    return new Camera({ ...this, ...changes });
  }

  /** With room above and below for the controls that lie on the canvas. */
  fitting(box, most_px_mm = SCALES_PX_MM[1]) {
    const spans = [this.right, this.up].map((axis) => {
      const values = cornersOf(box).map((corner) => dot(axis, corner));
      return [Math.min(...values), Math.max(...values)];
    });
    const [wide_mm, tall_mm] = spans.map(([low, high]) => Math.max(high - low, 0.1));
    const fits = Math.min((this.width - 70) / wide_mm, (this.height - 110) / tall_mm);
    const scale = clamp(fits, SCALES_PX_MM[0], most_px_mm);
    const [u, v] = spans.map(([low, high]) => (low + high) / 2);
    return this.with({ u, v: v + 6 / scale, scale });
  }

  pxX(x, y, z) {
    return this.width / 2 + this.scale * (this.right[0] * x + this.right[1] * y + this.right[2] * z - this.u);
  }

  pxY(x, y, z) {
    return this.height / 2 - this.scale * (this.up[0] * x + this.up[1] * y + this.up[2] * z - this.v);
  }

  px([x, y, z]) {
    return [this.pxX(x, y, z), this.pxY(x, y, z)];
  }

  /** A place on the canvas, in mm along `right` and `up`. */
  mm(x_px, y_px) {
    return [this.u + (x_px - this.width / 2) / this.scale, this.v - (y_px - this.height / 2) / this.scale];
  }

  panned(x_px, y_px) {
    return this.with({ u: this.u - x_px / this.scale, v: this.v + y_px / this.scale });
  }

  zoomed(factor, x_px = this.width / 2, y_px = this.height / 2) {
    const scale = clamp(this.scale * factor, ...SCALES_PX_MM);
    const [u, v] = this.mm(x_px, y_px);
    const kept = this.scale / scale;
    return this.with({ scale, u: u + (this.u - u) * kept, v: v + (this.v - v) * kept });
  }

  /** Turned about a point, which keeps its place on the canvas. */
  turned(yaw_rad, pitch_rad, pivot) {
    const turned = this.with(orbit(this.yaw_rad + yaw_rad, clamp(this.pitch_rad + pitch_rad, 0.12, 1.45)));
    const [[x0, y0], [x1, y1]] = [this.px(pivot), turned.px(pivot)];
    return turned.panned(x0 - x1, y0 - y1);
  }

  /** Maps a flat drawing to the canvas, given where `place` puts its points in space. */
  matrix(place) {
    const [[x, y], a, b] = [place(0, 0), place(1, 0), place(0, 1)].map((point) => this.px(point));
    return new DOMMatrix([a[0] - x, a[1] - y, b[0] - x, b[1] - y, x, y]);
  }
}
