// Applies each frame to the figures' models, and answers the kernel with what the pointer has done meanwhile.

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
    let taken = 0;
    let painted = Promise.resolve();

    const send = () => {
      if (closing.signal.aborted) return;
      model.send({ drawn: taken, events });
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

    const draw = async (frame) => {
      // Answering once the frame before has been painted lets the kernel work on the next while this one is.
      taken = frame.number;
      send();
      await applyUpdates(model.widget_manager, frame.updates);
      pointer.say(frame.readout);
      await new Promise(requestAnimationFrame);
      drawn = frame.number;
      for (const view of views) view.dataset.frame = drawn;
      if (!pointer.dragging()) nameControls(model.get("scope"));
    };
    const receive = () => {
      const frame = model.get("frame");
      awaitingAnswer = true;
      painted = painted.then(() => draw(frame)).catch(console.error);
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
