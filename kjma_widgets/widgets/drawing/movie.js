// <kjma-movie> plays the cells in its data-film, with no help from the kernel, so it runs at the screen's own pace.

const SECONDS = 14; // That one cell takes at the usual speed.
const REST = 0.12; // The pause before the next cell, as a share of that.

class Movie extends HTMLElement {
  connectedCallback() {
    // A new film, as after a zoom, replaces this element. It carries on where the one before had got to.
    const starts = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const { which = 0, share = 0, playing = starts, speed: pace } = this.parentElement.lastMovie ?? {};
    this.parentElement.lastMovie = this;
    this.innerHTML = `<canvas role="img"></canvas><div>
      <button data-do="toggle" title="Play or pause"></button>
      <input type="range" min="0" max="1" step="0.001" value="0" aria-label="Time" title="Drag to any moment">
      <select aria-label="Speed" title="How fast it plays">
        <option value="0.4">Slow motion<option value="1" selected>Normal<option value="2.5">Fast
      </select>
      <button data-do="next" title="Every cell does it differently">Another cell</button>
      <button data-do="enlarge" title="For a lecture. Esc returns.">Full screen</button></div>`;
    const [canvas, playButton, slider, speed] = this.querySelectorAll("canvas, button, input, select");
    Object.assign(this, { canvas, playButton, slider, speed, film: JSON.parse(this.dataset.film), share });
    [this.which, speed.value] = [which % this.film.cells.length, pace?.value ?? "1"];
    this.onclick = (event) => this[event.target.dataset.do]?.();
    canvas.dataset.do = "toggle";
    slider.oninput = () => {
      this.play(false);
      this.show(slider.valueAsNumber);
    };
    this.sizer = new ResizeObserver(() => this.stage());
    this.sizer.observe(canvas);
    this.play(playing);
  }

  disconnectedCallback() {
    this.sizer.disconnect();
  }

  toggle() {
    if (!this.playing && this.share >= 1) this.share = 0;
    this.play(!this.playing);
  }

  next() {
    [this.which, this.share] = [(this.which + 1) % this.film.cells.length, 0];
    this.stage();
    this.play(true);
  }

  enlarge() {
    document.fullscreenElement ? document.exitFullscreen() : this.requestFullscreen().catch(() => {});
  }

  play(playing) {
    const run = (this.playing = playing && {}); // A new run ends the one before.
    this.playButton.textContent = playing ? "Pause" : "Play";
    let before = null;
    const tick = (clock) => {
      if (this.playing !== run || !this.isConnected) return;
      if (getComputedStyle(this).visibility !== "visible" || !this.canvas.clientWidth) {
        before = null;
        return setTimeout(() => requestAnimationFrame(tick), 250);
      }
      if (before === null) this.stage(); // The theme may have changed meanwhile.
      const seconds = Math.min(clock - (before ?? clock), 100) / 1000;
      before = clock;
      this.show(this.share + (seconds * this.speed.value) / SECONDS);
      this.share > 1 + REST ? this.next() : requestAnimationFrame(tick);
    };
    if (playing) requestAnimationFrame(tick);
  }

  stage() {
    const { canvas, film } = this;
    const [width, height, style] = [canvas.clientWidth, canvas.clientHeight, getComputedStyle(this)];
    if (!width || !height) return;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const looks = { ink: style.color, paper: style.backgroundColor, font: style.fontFamily };
    looks.muted = getComputedStyle(canvas).color;
    this.scene = new Scene(pen, width, height, film, film.cells[this.which], looks);
    this.show(this.share);
  }

  show(share) {
    this.share = this.slider.value = share;
    const words = this.scene?.draw(Math.min(share, 1) * this.scene.cell.end);
    if (words) this.canvas.ariaLabel = `Cell ${this.which + 1} · ${words}`;
  }
}

if (!customElements.get("kjma-movie")) customElements.define("kjma-movie", Movie);
