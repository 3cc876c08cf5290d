// Applies each frame to the figures' models, then tells the kernel, adding what the pointer has done meanwhile.

async function applyUpdates(manager, updates) {
  for (const [id, state] of updates) {
    if (!manager.has_model(id)) continue; // Closed since.
    const target = await manager.get_model(id);
    await target.state_change;
    target.set_state(await target.constructor._deserialize_state(state, manager));
  }
}

export default () => {
  const views = new Set();
  let drawn = 0;

  function initialize({ model }) {
    const closing = new AbortController();
    let events = [];
    let awaitingAnswer = false;
    let applied = Promise.resolve();

    const send = () => {
      if (closing.signal.aborted) return;
      model.send({ drawn, events });
      awaitingAnswer = events.length > 0;
      events = [];
    };
    // An urgent event goes at once, so that a click on a button cannot overtake it.
    const report = (event, urgent = false) => {
      const last = events.at(-1);
      if (event.kind === "stroke" && last?.kind === "stroke" && !event.begin) last.points.push(...event.points);
      else if (event.kind === "point" && last?.kind === "point") events[events.length - 1] = event;
      else events.push(event);
      if (urgent || !awaitingAnswer) send();
    };
    const pointer = followPointer(model.get("scope"), report, closing.signal);
    serveKeyboard(model.get("scope"), pointer, closing.signal);

    const receive = () => {
      const frame = model.get("frame");
      awaitingAnswer = true;
      applied = applied
        .then(() => applyUpdates(model.widget_manager, frame.updates))
        .catch(console.error)
        .then(() => {
          pointer.say(frame.readout);
          requestAnimationFrame(() => {
            drawn = frame.number;
            for (const view of views) view.dataset.frame = drawn;
            nameControls(model.get("scope"));
            send();
          });
        });
    };
    model.on("change:frame", receive);
    model.on("msg:custom", (message, buffers) => saveFile(message.download, new Blob(buffers)));
    receive(); // A frame may have been sent while no page was open.
    return () => closing.abort();
  }

  function render({ el }) {
    views.add(el);
    el.dataset.frame = drawn;
    return () => views.delete(el);
  }

  return { initialize, render };
};
