// What keyboards and screen readers need, and ipywidgets does not give.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function nameControls(scope) {
  for (const handle of document.querySelectorAll(`.${scope} .noUi-handle:not([aria-label])`)) {
    const label = handle.closest(".widget-slider")?.querySelector("label");
    if (label?.textContent) handle.setAttribute("aria-label", label.textContent);
  }
}

function serveKeyboard(scope, pointer, signal) {
  let at = [0.5, 0.5];
  const options = { signal, capture: true };
  const pressed = (event) => {
    const target = event.composedPath()[0];
    const root = target.closest?.(`.${scope}`);
    if (!root) return;
    // Plain keys are for our controls. The notebook would take them to change or even delete cells.
    const plain = !(event.ctrlKey || event.metaKey || (event.shiftKey && event.key === "Enter"));
    root.toggleAttribute("data-lm-suppress-shortcuts", plain);
    if (!plain || !target.matches(".kjma-surface")) return;
    if (event.key in ARROWS) {
      at = at.map((share, axis) => Math.min(Math.max(share + ARROWS[event.key][axis] / 40, 0), 1));
      pointer.point(target, at);
    } else if (event.key === " " || event.key === "Enter") pointer.dab(target, at);
    else return;
    event.preventDefault();
  };
  window.addEventListener("keydown", pressed, options);
  window.addEventListener("focusin", () => nameControls(scope), options);
  window.addEventListener("focusout", (event) => event.target.matches?.(".kjma-surface") && pointer.leave(), options);
}
