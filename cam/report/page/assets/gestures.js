// Mouse and touch on the view: a click picks, a drag pans or turns, the wheel and a pinch zoom.

const CLICK_PX = 4; // a longer drag is no click
const TURN_RAD_PX = 0.008;

/** The factor to zoom by. Some browsers count a wheel in lines. */
const wheelZoom = (event) => Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400);

function followGestures(stage) {
  const { canvas } = stage;
  const held = new Map(); // by pointer, where it last was
  let travelled_px = 0;

  function drag(event, [x0, y0], [x1, y1]) {
    const { camera, scene } = stage;
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const apart = (x, y) => Math.hypot(x - other[0], y - other[1]) || 1;
      const pinched = camera.zoomed(apart(x1, y1) / apart(x0, y0), (x1 + other[0]) / 2, (y1 + other[1]) / 2);
      return pinched.panned((x1 - x0) / 2, (y1 - y0) / 2);
    }
    if (!camera.turns || event.shiftKey || event.buttons !== 1) return camera.panned(x1 - x0, y1 - y0);
    const pivot = scene.box.low.map((low, axis) => (low + scene.box.high[axis]) / 2);
    return camera.turned((x0 - x1) * TURN_RAD_PX, (y1 - y0) * TURN_RAD_PX, pivot);
  }

  canvas.onpointerdown = (event) => {
    travelled_px = held.size ? Infinity : 0;
    held.set(event.pointerId, [event.offsetX, event.offsetY]);
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [held.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!from) return stage.hover(...to);
    travelled_px += Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (travelled_px <= CLICK_PX) return;
    held.set(event.pointerId, to);
    stage.look(drag(event, from, to));
  };
  canvas.onpointerup = (event) => {
    const clicked = held.delete(event.pointerId) && travelled_px <= CLICK_PX && event.button === 0;
    if (clicked) stage.click(event.offsetX, event.offsetY);
  };
  canvas.onpointercancel = (event) => held.delete(event.pointerId);
  canvas.onpointerleave = () => (byId("tip").hidden = true);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    stage.look(stage.camera.zoomed(wheelZoom(event), event.offsetX, event.offsetY));
  }, { passive: false });
}
