// The view of stock, tool and path, with the controls that lie on it.

const SLICE_MS = 14; // of each frame, for the stock and again for the path
const DENSE_ROWS = 20000; // a longer path is drawn faintly, or it would hide the stock
const MARK_NAMES = { gouge: "gouge", collision: "collision", leftover: "left uncut", fillet: "corner radius" };

class Stage {
  canvas = byId("view");
  scenes = new Map();
  targets = []; // pins and marks, as last drawn

  constructor(player) {
    this.player = player;
    byId("zoom-in").onclick = () => this.look(this.camera.zoomed(1.5));
    byId("zoom-out").onclick = () => this.look(this.camera.zoomed(1 / 1.5));
    byId("zoom-fit").onclick = () => this.fit();
    byId("path-shown").onchange = player.changed;
    for (const button of [byId("show-rapids"), byId("show-features")]) {
      button.onclick = () => {
        press([button], button.ariaPressed === "true" ? null : button);
        player.changed();
      };
    }
    new ResizeObserver(() => this.camera && this.resize()).observe(this.canvas);
    followGestures(this);
  }

  /** With `keepView`, the camera stays: the programs before and after have the same path. */
  open(program, keepView) {
    if (!this.scenes.has(program)) this.scenes.set(program, new (program.turning ? LatheScene : MillScene)(program));
    this.scene = this.scenes.get(program);
    this.pathKey = null;
    byId("show-features").hidden = !program.features.length;
    this.fillLegend(program);
    if (keepView) return;
    const buttons = this.scene.views.map((view) => {
      const button = element("button", view.name);
      button.onclick = () => {
        press(buttons, button);
        this.view = view;
        this.fit();
      };
      return button;
    });
    byId("views").replaceChildren(...buttons);
    byId("views").hidden = buttons.length < 2;
    buttons[0].click();
  }

  fillLegend(program) {
    const marks = Object.entries(MARK_NAMES).filter(([kind]) => program.marks.some((mark) => mark.kind === kind));
    const entries = [...this.scene.legend, ["feed", "feed"], ["rapid", "rapid"], ["chosen", "this block"], ...marks];
    byId("legend").replaceChildren(...entries.map(([kind, words]) => {
      const swatch = element(`i.${kind}`);
      swatch.style.color = Colour[kind] ?? "";
      return element("span", swatch, words);
    }));
    if (program.rotary) byId("legend").append(element("span", "Rotary axes are not drawn."));
  }

  get size() {
    return { width: Math.max(this.canvas.clientWidth, 120), height: Math.max(this.canvas.clientHeight, 160) };
  }

  fit() {
    this.look(new Camera({ ...this.view, ...this.size }).fitting(this.scene.box));
    this.fitted = true;
  }

  resize() {
    const { size, camera } = this;
    if (!this.canvas.clientWidth || (size.width === camera.width && size.height === camera.height)) return;
    if (this.fitted) this.fit();
    else this.look(camera.with(size));
  }

  look(camera) {
    this.camera = camera;
    this.fitted = false;
    this.player.changed();
  }

  /** Zooms to a mark, with some of its surroundings. */
  showMark({ box: [a0, b0, a1, b1] }) {
    const room_mm = 2 + 0.2 * Math.max(a1 - a0, b1 - b0);
    const box = new Box().add(...this.scene.place(a0 - room_mm, b0 - room_mm)).add(...this.scene.place(a1 + room_mm, b1 + room_mm));
    this.look(this.camera.fitting(box));
  }

  /** Starts the path's layer anew when other rows are to be shown. */
  choosePath() {
    const { program, row } = this.player;
    const { kind, operation, tool } = program.rows;
    const [shown, rapids] = [byId("path-shown").value, byId("show-rapids").ariaPressed === "true"];
    const own = program.operations.length ? operation : tool;
    const only = shown === "operation" ? own[Math.max(row, 0)] : null;
    const key = `${shown} ${rapids} ${only}`;
    if (key === this.pathKey) return;
    const wanted = rapids ? isMove : isFeed;
    this.pathKey = key;
    this.isShown = (each) => shown !== "none" && wanted(kind[each]) && (only === null || own[each] === only);
    this.path = shown === "none" ? null : pathLayer(program, this.isShown);
  }

  /** Whether all is drawn; if not, another frame is needed. */
  draw() {
    const { camera, scene, player } = this;
    const { program, at } = player;
    const context = sized(this.canvas, camera.width, camera.height);
    const labelGrid = camera.grid && drawGrid(context, camera, camera.grid);
    const stockDone = scene.drawStock(context, camera, at, performance.now() + SLICE_MS);
    this.choosePath();
    context.globalAlpha = program.count > DENSE_ROWS && scene.legend.length ? 0.25 : program.turning ? 0.9 : 0.6;
    const pathDone = this.path?.draw(context, camera, program.count, performance.now() + SLICE_MS) ?? true;
    context.globalAlpha = 1;
    drawZero(context, camera);
    this.drawFindings(context);
    if (!player.untouched) this.drawTool(context);
    labelGrid?.();
    return stockDone && pathDone;
  }

  drawFindings(context) {
    const { camera, scene } = this;
    const { program, feature } = this.player;
    this.targets = camera.edgeOn ? [] : drawMarks(context, camera, scene, program.marks);
    if (feature >= 0) paint(context, featurePath(camera, scene, program.features[feature]), { stroke: Colour.feature, width: 3.5 });
    if (byId("show-features").ariaPressed === "true" && !camera.edgeOn) {
      this.targets.push(...drawPins(context, camera, scene, program.features, feature));
    }
  }

  drawTool(context) {
    const { program, at, row } = this.player;
    const shape = program.scene.tools[program.rows.tool[row]];
    const tip = program.point(at);
    if (shape) this.scene.drawTool(context, this.camera, shape, tip);
    drawChosen(context, this.camera, this.player);
    drawTip(context, this.camera.px(tip), !shape);
  }

  targetAt(x_px, y_px) {
    return this.targets.find(({ x, y }) => Math.hypot(x - x_px, y - y_px) <= PIN_PX + 1);
  }

  hover(x_px, y_px) {
    const target = this.targetAt(x_px, y_px);
    const tip = byId("tip");
    tip.hidden = !target;
    if (!target) return;
    tip.textContent = target.words;
    tip.style.left = `${clamp(x_px - tip.offsetWidth / 2, 4, this.camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${y_px + 16}px`;
  }

  click(x_px, y_px) {
    const { player } = this;
    const target = this.targetAt(x_px, y_px);
    if (target?.mark?.line) return player.goToLine(target.mark.line);
    if (target?.feature >= 0) return player.highlight(target.feature === player.feature ? -1 : target.feature);
    const row = rowUnder(player.program, this.camera, this.isShown, x_px, y_px, player.row);
    return row >= 0 ? player.goTo(row + 1) : player.highlight(-1);
  }
}
