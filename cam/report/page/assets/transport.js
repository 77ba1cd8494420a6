// Play, step and scrub, by button and by key.

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000];
const WATCHED_S = 60; // the first speed plays a program in about this long, or less
const ICONS = { play: "M4.5 2.5v11L13.5 8z", pause: "M4 3h3v10H4zM9 3h3v10H9z" };

class Transport {
  constructor(player) {
    this.player = player;
    byId("speed").append(...SPEEDS.map((speed) => element("option", `${speed}×`)));
    byId("speed").onchange = ({ target }) => (player.speed = SPEEDS[target.selectedIndex]);
    byId("play").onclick = () => player.playOrPause();
    byId("step").onclick = (event) => player.stepOn(event.shiftKey);
    byId("step-back").onclick = (event) => player.stepBack(event.shiftKey);
    byId("to-start").onclick = () => player.goTo(0);
    byId("to-end").onclick = () => player.goTo(player.program.count);
    byId("scrubber").oninput = ({ target }) => {
      const { rows, total_s } = player.program;
      player.seek(target.valueAsNumber && positionOf(rows.elapsed_s, target.valueAsNumber * total_s));
    };
    document.onkeydown = (event) => this.key(event);
  }

  open(program) {
    const speed = SPEEDS.find((each) => each >= 1 && program.total_s / each <= WATCHED_S) ?? SPEEDS.at(-1);
    this.player.speed = speed;
    byId("speed").selectedIndex = SPEEDS.indexOf(speed);
  }

  /** Keys that a field needs are left to it, and all of them once the sheet is being read. */
  key(event) {
    const { target, key, shiftKey } = event;
    const { player } = this;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches("select, [type=search]")) return;
    if (byId("cut").getBoundingClientRect().bottom < 100 && byId("viewer").getBoundingClientRect().bottom < 100) return;
    if (key === " " && target.matches("button:focus-visible")) return;
    const lines = target === byId("listing") && { ArrowDown: 1, ArrowUp: -1, PageDown: 20, PageUp: -20 }[key];
    const button = { " ": "play", Home: "to-start", End: "to-end", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", f: "zoom-fit", F: "zoom-fit" }[key];
    if (lines) player.goToLine(player.line + lines);
    else if (key === "ArrowRight") player.stepOn(shiftKey);
    else if (key === "ArrowLeft") player.stepBack(shiftKey);
    else if (button) byId(button).click();
    else return;
    event.preventDefault();
  }

  draw() {
    const { program, time_s, playing } = this.player;
    byId("scrubber").value = time_s / (program.total_s || 1);
    byId("clock").value = `${clock(time_s)} / ${clock(program.total_s)}`;
    byId("play").querySelector("path").setAttribute("d", playing ? ICONS.pause : ICONS.play);
    byId("play").ariaPressed = playing;
  }
}
