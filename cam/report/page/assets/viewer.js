// Loads the programs, joins the parts of the viewer, and draws a frame whenever something changed.

const PATIENCE_MS = 600; // before the view says that it is still at work

class Viewer {
  root = byId("viewer");
  buttons = [...byId("programs").children];

  constructor(programs) {
    this.programs = programs;
    this.pair = this.root.dataset.job === "optimize" && programs.length === 2 ? programs : null;
    const player = (this.player = new Player(() => this.request()));
    this.stage = new Stage(player);
    this.charts = new Charts(player);
    this.panels = new Panels(player, this.stage);
    this.parts = [new Listing(player), this.panels, new Cuts(player), new Transport(player)];
    this.buttons.forEach((button, index) => (button.onclick = () => this.open(index)));
    this.open(this.pair ? 1 : 0);
    this.followLinks();
  }

  open(index) {
    const { player } = this;
    const [last, program] = [player.program, this.programs[index]];
    if (program === last) return;
    const paired = Boolean(this.pair && last);
    const fed_mm = paired && !player.untouched ? valueAt(last.fed_mm, player.at) : null;
    press(this.buttons, this.buttons[index]);
    player.open(program);
    this.charts.open(program, this.pair);
    for (const part of this.parts) part.open(program);
    this.stage.open(program, paired);
    if (fed_mm !== null) player.seek(positionOf(program.fed_mm, fed_mm - 1e-4));
  }

  /** Rows of the sheet lead to their lines. */
  followLinks() {
    byId("sheet").classList.add("linked");
    byId("sheet").onclick = ({ target }) => {
      const link = target.closest("[data-line]")?.dataset;
      if (!link || String(getSelection())) return;
      this.open(Number(link.program));
      this.panels.show("listing");
      this.player.goToLine(Number(link.line));
      this.root.scrollIntoView();
    };
  }

  request() {
    if (this.root.ariaBusy !== "true") this.root.ariaBusy = "true";
    this.requested ||= requestAnimationFrame(() => this.frame());
  }

  frame() {
    const { player } = this;
    this.requested = 0;
    player.tick();
    for (const part of [...this.parts, this.charts]) part.draw();
    const done = this.stage.draw();
    if (done) this.behind_ms = null;
    else this.behind_ms ??= performance.now();
    byId("working").textContent = "Drawing…";
    byId("working").hidden = done || player.playing || performance.now() < this.behind_ms + PATIENCE_MS;
    if (!done || player.playing) this.request();
    else if (!this.requested) this.root.ariaBusy = "false";
  }
}

if (byId("viewer")) {
  try {
    new Viewer(await Promise.all([...byId("programs").children].map((_, index) => loadProgram(index))));
  } catch (fault) {
    byId("viewer").hidden = true;
    byId("fault").hidden = false;
    byId("fault").textContent = `The simulation cannot be shown (${fault.message}). It needs the whole file, and a browser from 2023 or later. The setup sheet does not.`;
    throw fault;
  }
}
