// A JupyterLab extension that only `kjma lab` and Binder load. It runs the workbench's cell, so that nobody has to,
// and shows widgets again after a reload.
// It is small enough to need no build: JupyterLab asks only for an object with `init` and `get`.
(() => {
  // Nothing else is ever run unasked, so a notebook from elsewhere gains nothing by taking the name.
  const OPENING =
    'import kjma_widgets as kjma\n\nbench = globals().get("bench") or kjma.Workbench()  # A second run keeps your work.\nbench';
  // In the copies that releases up to 0.1.1 made. Running it again would replace the painting.
  const EARLIER = "import kjma_widgets as kjma\n\nbench = kjma.Workbench()\nbench";
  const WIDGET = "application/vnd.jupyter.widget-view+json";

  const codeCells = (panel) => panel.content.widgets.filter((cell) => cell.model.type === "code");
  const kernelOf = (panel) => panel.sessionContext.session?.kernel;
  const keyOf = (panel) => `kjma-start:${kernelOf(panel)?.id}`;

  function openingCell(panel) {
    const [cell] = codeCells(panel);
    const named = panel.context.path.split("/").at(-1) === "workbench.ipynb";
    return named && [OPENING, EARLIER].includes(cell?.model.sharedModel.getSource()) ? cell : undefined;
  }

  // A reload reads the notebook from its file, which may not yet name the widgets that the kernel still holds.
  // Cells are known by their code, since those of an older notebook get new ids each time.
  function rememberWidgets(panel) {
    if (panel.isDisposed || !kernelOf(panel)) return;
    const shown = codeCells(panel)
      .filter(({ model }) => model.trusted)
      .map(({ model }) => ({ code: model.sharedModel.getSource(), outputs: model.outputs.toJSON() }))
      .filter(({ outputs }) => outputs.some((output) => output.data?.[WIDGET]));
    sessionStorage.setItem(keyOf(panel), JSON.stringify(shown));
  }

  function restoreWidgets(panel) {
    const shown = JSON.parse(sessionStorage.getItem(keyOf(panel)) ?? "[]");
    sessionStorage.removeItem(keyOf(panel));
    for (const cell of codeCells(panel)) {
      const { model } = cell;
      const index = shown.findIndex(({ code }) => code === model.sharedModel.getSource());
      if (index < 0 || cell === openingCell(panel) || model.executionState === "running") continue;
      const [{ outputs }] = shown.splice(index, 1);
      model.outputs.clear(); // Those from the file must not become trusted.
      model.trusted = true;
      model.outputs.fromJSON(outputs);
    }
  }

  async function runOpening(app, panel) {
    const cell = openingCell(panel);
    if (!cell || cell.model.executionState === "running") return;
    if (cell.model.sharedModel.getSource() === EARLIER) cell.model.sharedModel.setSource(OPENING);
    // The command acts on the notebook in front.
    while (app.shell.currentWidget !== panel) await new Promise((resolve) => app.shell.currentChanged.connect(resolve));
    if (cell !== openingCell(panel)) return;
    panel.content.deselectAll();
    panel.content.activeCellIndex = panel.content.widgets.indexOf(cell);
    await app.commands.execute("notebook:run-cell");
  }

  async function attend(app, panel) {
    await Promise.all([panel.context.ready, panel.revealed, panel.sessionContext.ready]);
    if (!kernelOf(panel)) return;
    restoreWidgets(panel);
    window.addEventListener("beforeunload", () => rememberWidgets(panel));
    await runOpening(app, panel);
  }

  async function start(app) {
    await app.restored;
    const seen = new WeakSet();
    const look = () => {
      const panel = app.shell.currentWidget;
      if (!panel?.sessionContext || !panel.content?.widgets || seen.has(panel)) return;
      seen.add(panel);
      attend(app, panel).catch((error) => console.warn("Run the notebook's cells yourself.", error));
    };
    app.shell.currentChanged.connect(look);
    look();
  }

  // Not awaited: JupyterLab finishes restoring only after its plugins have activated.
  const plugin = { id: "kjma-start:plugin", autoStart: true, activate: (app) => void start(app) };
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["kjma-start"] = { init() {}, get: async () => () => ({ __esModule: true, default: plugin }) };
})();
