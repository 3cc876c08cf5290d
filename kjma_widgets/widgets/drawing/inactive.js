// What an output shows once nothing answers it.

const STOPPED = "The kernel has restarted or stopped. Run the cell again to carry on.";
const CLOSED = "This widget was closed. Run the cell that made it again to carry on.";

// ipywidgets tells of a restart. A shutdown shows only on JupyterLab's kernel, or else when a message is refused.
function watchKernel(model, stop, signal) {
  const disposed = model.widget_manager?.kernel?.disposed;
  model.on("comm_live_update", stop);
  disposed?.connect(stop);
  signal.addEventListener("abort", () => disposed?.disconnect(stop));
}

function greyOut(root) {
  root.dataset.inactive = STOPPED;
  for (const part of root.children) part.inert = true;
}

// A closed widget takes its views and its styles with it.
function leaveNote(output) {
  if (!output?.matches(".jp-OutputArea-output")) return;
  const note = Object.assign(document.createElement("p"), { className: "kjma-closed", textContent: CLOSED });
  note.style.cssText = "margin: 4px 0; padding: 6px 10px; background: #8882; color: var(--jp-ui-font-color2)";
  output.after(note);
}
