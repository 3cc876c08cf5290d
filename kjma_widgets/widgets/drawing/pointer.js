// Reports strokes as shares of the plot area, from its bottom left. The outline is drawn here, so it never lags.
export default {
  render({ model, el }) {
    const surface = el.appendChild(document.createElement("div"));
    const outline = surface.appendChild(document.createElement("div"));
    surface.className = "kjma-paint";
    surface.setAttribute("role", "img");
    surface.setAttribute("aria-label", "Initiation rate. Drag to paint.");
    outline.className = "kjma-outline";

    const restyle = () => {
      outline.style.width = outline.style.height = `${100 * model.get("size")}%`;
      outline.dataset.tool = model.get("tool");
    };
    model.on("change:size", restyle);
    model.on("change:tool", restyle);
    restyle();

    let held = null; // The pointer that is painting. A second finger is ignored.
    let points = [];
    let pending = null;

    const follow = (event) => {
      const area = surface.getBoundingClientRect();
      const across = (event.clientX - area.left) / area.width;
      const down = (event.clientY - area.top) / area.height;
      outline.style.left = `${100 * across}%`;
      outline.style.top = `${100 * down}%`;
      return [across, 1 - down];
    };
    const flush = () => {
      cancelAnimationFrame(pending);
      if (points.length) model.send({ begin: false, points });
      points = [];
      pending = null;
    };

    surface.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || held !== null) return;
      event.preventDefault(); // Or the notebook takes the drag for a selection, and may scroll.
      held = event.pointerId;
      surface.setPointerCapture(held); // The stroke then ends properly even off the canvas.
      model.send({ begin: true, points: [follow(event)] });
    });
    surface.addEventListener("pointermove", (event) => {
      const point = follow(event);
      if (event.pointerId !== held) return;
      points.push(point);
      pending ??= requestAnimationFrame(flush);
    });
    surface.addEventListener("lostpointercapture", (event) => {
      if (event.pointerId !== held) return;
      flush();
      held = null;
    });

    return () => {
      cancelAnimationFrame(pending);
      model.off("change:size", restyle);
      model.off("change:tool", restyle);
    };
  },
};
