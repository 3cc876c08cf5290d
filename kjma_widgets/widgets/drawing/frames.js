// Tells the kernel when a frame has been drawn. `sent` changes after the rest of the frame has arrived.
export default {
  render({ model, el }) {
    let pending;
    const acknowledge = () => {
      cancelAnimationFrame(pending);
      pending = requestAnimationFrame(() => {
        el.dataset.frame = model.get("sent");
        model.send({ drawn: model.get("sent") });
      });
    };
    model.on("change:sent", acknowledge);
    acknowledge(); // A frame may have been sent while no page was open.
    return () => {
      cancelAnimationFrame(pending);
      model.off("change:sent", acknowledge);
    };
  },
};
