// Saves what the kernel sends as a file. This is per model, so that two views of one widget make one download.
export default {
  initialize({ model }) {
    const save = ({ name }, buffers) => {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers));
      link.download = name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    };
    model.on("msg:custom", save);
    return () => model.off("msg:custom", save);
  },
  render() {},
};
