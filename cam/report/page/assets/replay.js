// Work along the rows, done a slice at a time so that a million of them never block the page.

const MOST_KEYFRAMES = 20;
const QUICK_ROWS = 20000; // in a longer program, looking at the clock after each row costs too much

/**
 * Brings a surface to any position. A surface has `reset()`, `apply(row, from, to)` and `flush()`.
 * With `save()` and `restore(saved)` as well, going back starts from a keyframe and not from row 0.
 */
class Replay {
  at = 0;
  keyframes = [];

  constructor(surface, count, leastApart = Infinity) {
    this.surface = surface;
    this.apart = Math.max(leastApart, Math.ceil(count / MOST_KEYFRAMES));
    this.clockMask = count > QUICK_ROWS ? 63 : 0;
    surface.reset();
  }

  /** Whether it got there before the deadline. */
  reach(at, deadline_ms) {
    if (at === this.at) return true;
    this.jumpToward(at);
    while (this.at < at) {
      const row = Math.floor(this.at);
      const to = Math.min(at - row, 1);
      this.surface.apply(row, this.at - row, to);
      this.at = to < 1 ? at : row + 1;
      if (this.at === (this.keyframes.length + 1) * this.apart) {
        this.surface.flush();
        this.keyframes.push(this.surface.save());
      }
      if ((row & this.clockMask) === 0 && performance.now() > deadline_ms) break;
    }
    this.surface.flush();
    return this.at === at;
  }

  jumpToward(at) {
    const passed = Math.min(Math.floor(at / this.apart), this.keyframes.length);
    const keyed = passed && passed * this.apart;
    if (at >= this.at && keyed <= this.at) return;
    if (passed) this.surface.restore(this.keyframes[passed - 1]);
    else this.surface.reset();
    this.at = keyed;
  }
}

/**
 * The level of detail: a pen that joins moves while they stay within an error of one straight
 * line (Reumann and Witkam's rule), and hands on the fewer, longer legs.
 */
class Thinner {
  x0 = 0.5; y0 = 0.5; z0 = 0.5; // the leg so far
  x1 = 0.5; y1 = 0.5; z1 = 0.5;
  dx = 0.5; dy = 0.5; dz = 0.5; // its direction
  along = 0.5; // its length, or 0 while it is too short to have a direction
  open = false;

  constructor(error, leg) {
    this.error2 = error * error;
    this.leg = leg;
  }

  from(x, y, z) {
    if (this.open && x === this.x1 && y === this.y1 && z === this.z1) return;
    this.flush();
    this.x1 = x; this.y1 = y; this.z1 = z;
  }

  to(x, y, z) {
    if (this.open && this.along > 0) {
      const ax = x - this.x0, ay = y - this.y0, az = z - this.z0;
      const along = ax * this.dx + ay * this.dy + az * this.dz;
      if (along < this.along || ax * ax + ay * ay + az * az - along * along > this.error2) this.flush();
      else this.along = along;
    }
    if (!this.open) {
      this.x0 = this.x1; this.y0 = this.y1; this.z0 = this.z1;
      this.along = 0;
      this.open = true;
    }
    this.x1 = x; this.y1 = y; this.z1 = z;
    if (this.along === 0) this.aim();
  }

  aim() {
    const ax = this.x1 - this.x0, ay = this.y1 - this.y0, az = this.z1 - this.z0;
    const length2 = ax * ax + ay * ay + az * az;
    if (length2 <= this.error2) return;
    this.along = Math.sqrt(length2);
    this.dx = ax / this.along; this.dy = ay / this.along; this.dz = az / this.along;
  }

  flush() {
    if (this.open) this.leg(this.x0, this.y0, this.z0, this.x1, this.y1, this.z1);
    this.open = false;
  }
}

/** A picture that is replayed for one camera. Until it is whole, the last one stands in for it. */
class Layer {
  /** `replayOn(context, camera)` gives the Replay that paints it. */
  constructor(replayOn) {
    this.replayOn = replayOn;
  }

  draw(context, camera, at, deadline_ms) {
    if (this.now?.camera !== camera) {
      if (this.now?.whole) [this.old, this.now] = [this.now, this.old];
      const canvas = this.now?.canvas ?? document.createElement("canvas");
      canvas.getContext("2d", { willReadFrequently: true });
      const own = sized(canvas, camera.width, camera.height);
      this.now = { camera, canvas, replay: this.replayOn(own, camera), whole: false };
    }
    const { now, old } = this;
    const done = now.replay.reach(at, deadline_ms);
    now.whole ||= done;
    const shown = !now.whole && old?.camera.up === camera.up ? old : now;
    const [u, v] = shown.camera.mm(0, 0);
    const grown = camera.scale / shown.camera.scale;
    const x_px = camera.width / 2 + (u - camera.u) * camera.scale;
    const y_px = camera.height / 2 - (v - camera.v) * camera.scale;
    context.drawImage(shown.canvas, x_px, y_px, shown.camera.width * grown, shown.camera.height * grown);
    return done;
  }
}
