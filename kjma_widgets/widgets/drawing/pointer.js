// Mouse, pen and touch on every figure. Places are reported as shares of the plot area, from its bottom left.
// The brush's outline, its trail and the zoom band are moved here, so that they never lag.

// `report` returns the number of the message that will carry an event.
function followPointer({ find, listen, signal }, report) {
  const trails = new Trails();
  const readout = document.createElement("div");
  readout.className = "kjma-readout";
  signal.addEventListener("abort", () => readout.remove());

  let over = null; // The surface that is being pointed at.
  let held = null; // The drag in progress. A second finger is ignored.
  let pressed = null; // What a key last picked. Its markup is written anew, which would lose the focus.

  const paints = (surface) => surface.matches(".kjma-paint, .kjma-move");
  const tell = (surface, event, urgent) => report({ figure: surface.dataset.figure, ...event }, urgent);
  const stroke = (surface, at, begin, urgent) => {
    trails.add(surface, at, begin, tell(surface, { kind: "stroke", begin, points: [at] }, urgent));
  };
  const place = (surface, event, area = surface.getBoundingClientRect()) => [
    (event.clientX - area.left) / area.width,
    (area.bottom - event.clientY) / area.height,
  ];

  // A transform spares the page a new layout at every move.
  const mark = (surface, [across, up], area) => {
    const outline = surface.closest(".kjma-plot")?.querySelector(".kjma-outline");
    if (outline) outline.style.translate = `${(across - 0.5) * area.width}px ${(0.5 - up) * area.height}px`;
  };
  const leave = () => {
    if (over) tell(over, { kind: "leave" });
    over = null;
    readout.remove();
  };
  const point = (surface, at) => {
    if (surface !== over) {
      leave();
      over = surface;
      readout.textContent = "";
      (surface.closest(".kjma-enlarged") ?? document.body).append(readout); // The notebook would clip it.
    }
    const area = surface.getBoundingClientRect();
    const left = area.left + at[0] * area.width;
    const shift = left > innerWidth - 340 ? "calc(-100% - 12px)" : "12px";
    readout.style.transform = `translate(${left}px, ${area.bottom - at[1] * area.height + 16}px) translateX(${shift})`;
    mark(surface, at, area);
    tell(surface, { kind: "point", at });
  };
  const band = (surface, from, to) => {
    const style = surface.querySelector(".kjma-zoom-band").style;
    Object.assign(style, { left: `${100 * Math.min(from, to)}%`, width: `${100 * Math.abs(to - from)}%` });
  };

  listen("pointerdown", (event) => {
    const surface = find(event, ".kjma-surface");
    if (!surface || event.button !== 0 || held || !(paints(surface) || "zooms" in surface.dataset)) return;
    event.preventDefault(); // Or the notebook takes the drag for a selection, and may scroll.
    surface.focus({ preventScroll: true, focusVisible: false });
    surface.setPointerCapture(event.pointerId); // The drag then ends properly even outside the window.
    const at = place(surface, event);
    held = { surface, id: event.pointerId, area: surface.getBoundingClientRect(), from: at[0], at };
    if (paints(surface)) {
      document.body.toggleAttribute("data-kjma-dragging", true);
      leave();
      mark(surface, at, held.area);
      stroke(surface, at, true, true);
    }
  });
  listen("pointermove", (event) => {
    if (!held) {
      const surface = find(event, ".kjma-surface");
      return surface ? point(surface, place(surface, event)) : leave();
    }
    if (event.pointerId !== held.id) return;
    const { surface, area, from } = held;
    held.at = place(surface, event, area);
    if (!paints(surface)) return band(surface, from, held.at[0]);
    mark(surface, held.at, area);
    stroke(surface, held.at, false, false);
  });
  const release = (event) => {
    if (event.pointerId !== held?.id) return;
    const { surface, area, from, at } = held;
    held = null;
    document.body.toggleAttribute("data-kjma-dragging", false);
    if (paints(surface)) return stroke(surface, at, false, true);
    band(surface, 0, 0);
    const span = [from, Math.min(Math.max(at[0], 0), 1)].sort((a, b) => a - b);
    if (event.type !== "pointerup") return;
    tell(surface, (span[1] - span[0]) * area.width > 6 ? { kind: "span", span } : { kind: "click", at }, true);
  };
  listen("pointerup", release);
  listen("pointercancel", release);
  listen("pointerout", (event) => event.relatedTarget || leave());
  listen("scroll", leave);
  listen("dblclick", (event) => {
    const surface = find(event, ".kjma-surface[data-zooms]");
    if (surface && !paints(surface)) tell(surface, { kind: "whole" }, true);
  });
  listen("click", (event) => {
    const button = find(event, "[data-export]");
    if (button) exportFigure(button.closest(".kjma-figure"), button.dataset.export);
    const picked = find(event, "[data-pick]");
    if (!picked) return;
    const [figure, value] = [picked.closest("[data-picks]").dataset.picks, picked.dataset.pick];
    pressed = event.detail ? null : `[data-picks="${figure}"] [data-pick="${CSS.escape(value)}"]`;
    report({ figure, kind: "pick", value, across: event.detail ? place(picked, event)[0] : 0.5 }, true);
  });

  // A listener that may cancel the wheel slows all scrolling, so it is only on surfaces that have been pointed at.
  const wheel = (event) => {
    if (!(event.ctrlKey || event.metaKey) || held) return; // The plain wheel scrolls the notebook.
    event.preventDefault();
    const factor = Math.exp(Math.min(Math.max(event.deltaY, -40), 40) / 150);
    const [about] = place(event.currentTarget, event);
    tell(event.currentTarget, { kind: "span", span: [about * (1 - factor), about + (1 - about) * factor] });
  };
  listen("pointerover", (event) => {
    find(event, ".kjma-surface[data-zooms]")?.addEventListener("wheel", wheel, { signal, passive: false });
  });

  const dab = (surface, at) => paints(surface) && stroke(surface, at, true, true);
  const drop = () => held && release({ pointerId: held.id });
  // The kernel has heard the messages up to this one, and drawn what they did.
  const answered = (message, text) => {
    trails.trim(message);
    const again = pressed && document.activeElement === document.body && document.querySelector(pressed);
    if (again) (again.querySelector("button") ?? again).focus({ preventScroll: true });
    if (over && readout.textContent !== text) readout.textContent = text;
  };
  return { point, leave, dab, drop, answered, dragging: () => held !== null };
}
