// What is drawn with the stock in any scene: scales, work zero, features, gouges and leftovers.

const PIN_PX = 8;
const SMALL_MARK_PX = 14;

/** Lines at round figures; returns what labels them, last of all.
 * `names` and `factors` are of the axis across and the axis upward. */
function drawGrid(context, camera, { names, factors = [1, 1] }) {
  const { width, height, scale } = camera;
  const [low, high] = [camera.mm(0, height), camera.mm(width, 0)];
  const labels = [];
  for (const axis of [0, 1]) {
    const step = roundStep((60 * factors[axis]) / scale);
    for (let i = Math.ceil((low[axis] * factors[axis]) / step); i * step < high[axis] * factors[axis]; i++) {
      const along_px = Math.round(((i * step) / factors[axis] - low[axis]) * scale) + 0.5;
      const line = axis ? [0, height - along_px, width, height - along_px] : [along_px, 0, along_px, height];
      paint(context, outline([line], false), { stroke: Colour.grid });
      const words = names[axis] + short(i * step, 4);
      if (!axis) labels.push([words, along_px, height - 9, "#b4c0ce"]);
      else if (along_px > 50 && along_px < height - 50) labels.push([words, width - 6, height - along_px, "#b4c0ce", "right"]);
    }
  }
  return () => {
    context.save();
    Object.assign(context, { shadowColor: "#161e29", shadowBlur: 3 }); // so that they read on metal too
    for (const each of [...labels, ...labels]) label(context, ...each);
    context.restore();
  };
}

function drawZero(context, camera) {
  const [x, y] = camera.px([0, 0, 0]);
  for (const [axis, name] of [..."XYZ"].entries()) {
    const [dx, dy] = [camera.right[axis], -camera.up[axis]];
    if (Math.hypot(dx, dy) < 0.1) continue;
    paint(context, outline([[x, y, x + 26 * dx, y + 26 * dy]], false), { stroke: Colour.outline, width: 1.2 });
    label(context, name, x + 26 * dx + 8 * Math.sign(Math.round(dx)), y + 26 * dy + 8 * Math.sign(Math.round(dy)), Colour.outline);
  }
  paint(context, disc(x, y, 3.5), { fill: "#131a23", stroke: Colour.outline, width: 1.2 });
}

/** Small marks get a ring, since a gouge of 0.01 mm must be seen at any zoom. */
function drawMarks(context, camera, scene, marks) {
  const matrices = scene.matrices(camera);
  const targets = [];
  for (const mark of marks) {
    const colour = Colour[mark.kind];
    mark.path ??= outline(mark.rings);
    const path = placed(mark.path, matrices);
    paint(context, path, { fill: colour, alpha: 0.75 });
    paint(context, path, { stroke: colour, width: mark.kind === "fillet" ? 1.5 : 2.5 });
    const [x, y] = camera.px(scene.place(...mark.at));
    const size_px = Math.max(mark.box[2] - mark.box[0], mark.box[3] - mark.box[1]) * camera.scale;
    if (mark.kind !== "fillet" && size_px < SMALL_MARK_PX) paint(context, disc(x, y, 10), { stroke: colour, width: 2 });
    if (!mark.rings.length) paint(context, disc(x, y, 3.5), { fill: colour });
    if (mark.kind !== "fillet") targets.push({ x, y, mark, words: `${mark.kind}: ${mark.text}` });
  }
  return targets;
}

function featurePath(camera, scene, feature) {
  feature.path ??= outline(feature.lines, false);
  return placed(feature.path, scene.matrices(camera));
}

/** A number on each feature, but for those that would cover another. Zooming in makes room. */
function drawPins(context, camera, scene, features, chosen) {
  const targets = [];
  const order = features.map((_, index) => index).sort((a, b) => (b === chosen) - (a === chosen));
  context.font = `bold 9.5px ${FONT}`;
  for (const index of order) {
    const feature = features[index];
    const [x, y] = camera.px(scene.place(...feature.pin));
    if (x < 0 || y < 0 || x > camera.width || y > camera.height) continue;
    if (targets.some((other) => Math.abs(other.x - x) < 2.2 * PIN_PX && Math.abs(other.y - y) < 2.2 * PIN_PX)) continue;
    const lit = index === chosen;
    paint(context, disc(x, y, PIN_PX), { fill: lit ? Colour.feature : "#1b2531", stroke: lit ? "white" : "#93a3b6" });
    label(context, index + 1, x, y + 0.5, lit ? "#131a23" : Colour.outline);
    targets.push({ x, y, feature: index, words: `${feature.name}: ${feature.sizes}` });
  }
  context.font = `11px ${FONT}`;
  return targets;
}

/** The programmed point, which is all that is known of a tool with no shape. */
function drawTip(context, [x, y], bare) {
  if (bare) paint(context, outline([[x, y, x - 6, y - 16, x + 6, y - 16]]), { fill: Colour.insert, stroke: "#131a23" });
  paint(context, disc(x, y, 2.5), { fill: Colour.chosen, stroke: "#131a23" });
}
