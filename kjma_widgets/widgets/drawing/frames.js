// Applies each frame to the figures' models, and answers the kernel with what the pointer has done meanwhile.

// Null where the host does not lend out its models. The kernel then sends ordinary updates, which is slower.
async function findCarrier(model) {
  try {
    const carrier = await model.widget_manager.get_model(model.get("carrier").replace("IPY_MODEL_", ""));
    return carrier.set_state && carrier.on ? carrier : null;
  } catch {
    return null;
  }
}

async function unpack(manager, [id, state]) {
  const target = await manager.get_model(id).catch(() => null); // It may have been closed since.
  const values = {};
  for (const [name, value] of Object.entries(target ? state : {})) {
    const deserialize = target.constructor.serializers?.[name]?.deserialize;
    values[name] = deserialize ? await deserialize(value, manager) : value;
  }
  return () => target?.set_state(values);
}

// Listeners for the boxes of one widget, but not for other widgets inside them.
function within(scope, signal) {
  const rootOf = (element) => {
    const root = element.closest?.('[class*="kjma-of-"]');
    return root?.classList.contains(scope) ? root : null;
  };
  const find = ({ target }, selector) => rootOf(target) && target.closest(selector);
  const listen = (type, handle) => window.addEventListener(type, handle, { signal, capture: true, passive: false });
  return { rootOf, find, listen, signal };
}

// Messages to the kernel. They go no more often than frames can be made, and no more than a window of them unanswered.
class Outbox {
  page = Math.random().toString(36).slice(2);
  events = [];
  unanswered = [];
  number = 0;
  sentAt = -Infinity;
  frame = { number: 0, period: 0, window: 1 }; // The last to arrive.
  arrivedAt = 0;
  cost = 0; // Milliseconds from the arrival of a frame to its showing.
  owed = false; // Whether a frame awaits its acknowledgement.

  constructor(deliver) {
    this.deliver = deliver;
  }

  // An urgent event goes at once, so that a click on a button cannot overtake it. Returns the number of its message.
  report(event, urgent = false) {
    const [last, number] = [this.events.at(-1), this.number + 1];
    if (event.kind === "stroke" && last?.kind === "stroke" && !event.begin) last.points.push(...event.points);
    else if (event.kind === "point" && last?.kind === "point") this.events[this.events.length - 1] = event;
    else this.events.push(event);
    urgent ? this.send() : this.sendWhenDue();
    return number;
  }

  sendWhenDue() {
    clearTimeout(this.timer);
    if (!this.owed && !(this.events.length && this.unanswered.length < this.frame.window)) return;
    const wait = this.sentAt + this.frame.period - performance.now();
    if (wait > 1) this.timer = setTimeout(() => this.sendWhenDue(), wait);
    else this.send();
  }

  send(isNew = false) {
    const { page, events, cost } = this;
    Object.assign(this, { events: [], owed: false, sentAt: performance.now(), number: this.number + 1 });
    if (events.some(({ kind }) => kind !== "press")) this.unanswered.push(this.number);
    this.acknowledged = this.frame.number;
    const held = this.sentAt - this.arrivedAt;
    this.deliver({ page, number: this.number, events, taken: this.frame.number, held, cost, new: isNew });
  }

  // Returns the number of the last message that the frame answers.
  arrived(frame) {
    const heard = frame.heard[this.page] ?? 0;
    Object.assign(this, { frame, arrivedAt: performance.now() });
    this.unanswered = this.unanswered.filter((number) => number > heard);
    this.sendWhenDue();
    return heard;
  }

  shown(frame, cost) {
    Object.assign(this, { cost, owed: frame.number > this.acknowledged });
    this.sendWhenDue();
  }
}

export default () => {
  const views = new Set();
  const outputs = new Set();
  let outbox;

  async function initialize({ model }) {
    const carrier = await findCarrier(model);
    const closing = new AbortController();
    const ours = within(model.get("scope"), closing.signal);
    outbox = new Outbox((message) => {
      try {
        if (views.size && !closing.signal.aborted) model.send({ ...message, batching: Boolean(carrier) });
      } catch {
        stop();
      }
    });
    const report = outbox.report.bind(outbox);
    const pointer = followPointer(ours, report);
    serveKeyboard(ours, pointer, report);
    const shrink = serveEnlarging(ours);
    const stop = () => {
      shrink();
      closing.abort();
      for (const root of document.querySelectorAll(`.${model.get("scope")}`)) greyOut(root);
    };
    watchKernel(model, stop, closing.signal);

    let applied = Promise.resolve();
    const receive = (frame) => {
      const began = performance.now();
      const heard = outbox.arrived(frame);
      const unpacked = Promise.all(frame.updates.map((update) => unpack(model.widget_manager, update)));
      const shown = () => {
        for (const view of views) {
          view.dataset.frame = frame.number;
          if (pointer.dragging()) continue;
          view.toggleAttribute("data-kjma-started", !ours.rootOf(view)?.querySelector(".jupyter-widgets-error-widget"));
          nameControls(ours.rootOf(view));
          outputs.add(ours.rootOf(view)?.parentElement);
        }
        outbox.shown(frame, performance.now() - began);
      };
      applied = applied
        .then(async () => (await unpacked).forEach((apply) => apply()))
        .catch(console.error)
        .then(() => {
          pointer.answered(heard, frame.readout);
          requestAnimationFrame(() => setTimeout(shown)); // After painting. A hidden tab never gets there, and so rests.
        });
    };
    for (const channel of carrier ? [model, carrier] : [model]) {
      channel.on("change:frame", () => receive(channel.get("frame")));
      channel.on("msg:custom", (message, buffers) => saveFile(message.download, new Blob(buffers)));
    }
    return () => {
      closing.abort();
      outputs.forEach(leaveNote);
    };
  }

  function render({ el }) {
    views.add(el);
    el.dataset.frame = outbox.frame.number;
    el.toggleAttribute("data-kjma-started", true);
    outbox.send(true);
    return () => views.delete(el);
  }

  return { initialize, render };
};
