// One figure over the whole window. As a popover it stays where it is in the document, yet nothing there clips it.

function serveEnlarging({ find, listen }) {
  let large = null;

  const shrink = () => {
    if (!large) return;
    const { figure, button, stand } = large;
    large = null;
    figure.removeAttribute("popover");
    figure.classList.remove("kjma-enlarged");
    button.textContent = "Enlarge";
    stand.remove();
  };
  listen("click", (event) => {
    const button = find(event, "[data-enlarge]");
    if (!button) return;
    if (large) return shrink();
    const figure = button.closest(".kjma-figure");
    large = { figure, button, stand: figure.cloneNode() };
    figure.before(large.stand); // The figures around it keep their places.
    figure.classList.add("kjma-enlarged");
    figure.popover = "manual";
    figure.showPopover?.();
    button.textContent = "Return";
    button.focus({ preventScroll: true });
  });
  listen("keydown", (event) => {
    if (!large || event.key !== "Escape") return;
    event.stopPropagation();
    shrink();
  });
  // Tab must not lead to controls that cannot be seen.
  listen("focusin", ({ target }) => large && !large.figure.contains(target) && !target.contains(large.figure) && shrink());
  return shrink;
}
