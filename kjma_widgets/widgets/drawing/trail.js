// The part of each stroke that the kernel has yet to draw, over the surface that it was made on.
// A canvas spares the page a new layout at every move.

const INKS = { raise: "#fe9f6db0", lower: "#3b0f70b0", erase: "#222230d0", smooth: "#ffffff40", slow: "#7db8da80" };

class Trails {
  strokes = [];

  // `message` is the number of the one that takes this point to the kernel.
  add(surface, at, begin, message) {
    if (begin) {
      const canvas = surface.querySelector("canvas");
      const brush = surface.closest(".kjma-plot").querySelector(".kjma-outline");
      const size = parseFloat(brush?.style.width ?? 2) / 100; // With no brush, things are dragged along a thin line.
      Object.assign(canvas, { width: surface.clientWidth, height: surface.clientHeight });
      this.strokes.push({ canvas, size, tool: brush?.dataset.tool, points: [] });
    }
    this.strokes.at(-1).points.push({ at, message });
    this.draw();
  }

  trim(heard) {
    if (heard === this.heard) return;
    this.heard = heard;
    this.draw();
    this.strokes = this.strokes.filter(({ points }, n, all) => points.at(-1).message > heard || n === all.length - 1);
  }

  draw() {
    for (const { canvas } of this.strokes) canvas.getContext("2d").reset();
    for (const { canvas, size, tool, points } of this.strokes) {
      const first = points.findIndex(({ message }) => message > (this.heard ?? 0));
      if (first < 0) continue;
      const places = points.slice(Math.max(first - 1, 0)).map(({ at }) => at);
      const [pen, ink] = [canvas.getContext("2d"), INKS[tool] ?? "#ffffffc0"];
      pen.setTransform(canvas.width, 0, 0, -canvas.height, 0, canvas.height);
      Object.assign(pen, { strokeStyle: ink, fillStyle: ink, lineWidth: size, lineCap: "round", lineJoin: "round" });
      if (tool === "slow") {
        const [left, right] = [Math.min, Math.max].map((end) => end(...places.map(([x]) => x)));
        pen.fillRect(left - size / 2, 0, right - left + size, 1);
      } else {
        pen.beginPath();
        pen.moveTo(places[0][0] - 1e-4, places[0][1]); // A line of no length would not show.
        for (const at of places) pen.lineTo(...at);
        pen.stroke();
      }
    }
  }
}
