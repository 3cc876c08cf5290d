// What keyboards and screen readers need, and ipywidgets does not give.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const MODIFIERS = ["Shift", "Control", "Alt", "Meta"];
const TEXT_BOXES = "textarea, input:not([type=checkbox], [type=radio], [type=range], [type=file])";

function nameControls(root) {
  for (const handle of root?.querySelectorAll(".noUi-handle") ?? []) {
    const label = handle.closest(".widget-slider")?.querySelector("label")?.textContent.trim();
    if (label && handle.ariaLabel !== label) handle.setAttribute("aria-label", label);
  }
}

// The class of the button that a key stands for.
function shortcut({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  if (altKey || !(ctrlKey || metaKey)) return null;
  if (key?.toLowerCase() === "z") return shiftKey ? ".kjma-redo" : ".kjma-undo";
  return key?.toLowerCase() === "y" && ctrlKey ? ".kjma-redo" : null;
}

function serveKeyboard({ rootOf, listen }, pointer, report) {
  let at = [0.5, 0.5];
  let used = null; // Our box, if it had the last press or the focus.

  const press = (target) => {
    if (rootOf(target) && !target.closest(".kjma-surface")) report({ kind: "press" }, true);
  };
  listen("pointerdown", ({ target }) => {
    used = rootOf(target);
    press(target);
  });
  listen("focusin", ({ target }) => {
    if (!used || !target.contains?.(used)) used = rootOf(target); // A press on a slider may focus the cell around it.
    nameControls(used);
  });
  listen("focusout", ({ target }) => target.matches?.(".kjma-surface") && pointer.leave());

  listen("keydown", (event) => {
    const [{ target }, wanted] = [event, shortcut(event)];
    if (!used || !wanted || target.isContentEditable || target.matches(TEXT_BOXES)) return;
    const shows = (button) => button.offsetParent && getComputedStyle(button).visibility === "visible";
    const button = [...used.querySelectorAll(wanted)].find(shows);
    if (!button) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    pointer.drop();
    // The stroke that will enable the button may still be on its way.
    const { disabled } = button;
    button.disabled = false;
    button.click();
    button.disabled = disabled;
  });
  listen("keydown", (event) => {
    const [{ target }, root] = [event, rootOf(event.target)];
    if (!root) return;
    if (!event.repeat && !MODIFIERS.includes(event.key)) press(target);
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
  });
}
